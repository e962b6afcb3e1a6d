// Tests that rule pairs out without finding their distance.
#pragma once

#include "metric/kernel/product.h"
#include "metric/kernel/quartic.h"

namespace pyclust::kernel {
namespace {

/// The lanes in which the largest eigenvalue of the fit with cross-covariance h is surely below
/// `level`: Sylvester's criterion, with room for rounding in terms as large as `size`.
PYCLUST_INLINE unsigned surelyBelow(const Floats h[9], Floats level, Floats size) {
    const Floats trace = h[0] + h[4] + h[8], shift = level + trace, minusTwo = splat(-2.0f);
    const Symmetric<Floats> b{fused(minusTwo, h[0], shift),
                              fused(minusTwo, h[4], shift),
                              fused(minusTwo, h[8], shift),
                              -(h[1] + h[3]),
                              -(h[2] + h[6]),
                              -(h[5] + h[7])};
    const Floats a[3] = {h[5] - h[7], h[6] - h[2], h[1] - h[3]};
    const Symmetric<Floats> adj = adjugate(b);
    const Floats det = determinant(b, adj), noise = 2e-5f * size * size * size;
    const Floats whole = fused(level - trace, det, -contract(adj, outer(a)));
    return less(Floats{}, lesser(b.xx, adj.zz)) & less(noise, det) & less(noise * size, whole);
}

void screen(int pseudoAtoms, const std::byte* rowPanel, Mask mask, const std::byte* columnPanel,
            const float* rowReach, const float* columnReach, Mask* near) {
    const auto& row = *reinterpret_cast<const SketchHeader*>(rowPanel);
    const auto& column = *reinterpret_cast<const SketchHeader*>(columnPanel);
    const auto* rows = reinterpret_cast<const float*>(rowPanel + sizeof(SketchHeader));
    const auto* columns = reinterpret_cast<const float*>(columnPanel + sizeof(SketchHeader));
    for (int r = 0; r < kLanes; ++r) near[r] = 0;
    for (unsigned left = mask; left; left &= left - 1) {
        const int r = __builtin_ctz(left);
        const float* from[1] = {rows + r};
        unsigned far = 0;
        for (int first = 0; first < kLanes; first += kFloats) {
            Floats h[1][9] = {};
            multiply<1, kLanes, false>(from, columns + first, pseudoAtoms, h);
            const Floats size = row.half[r] + load<Floats>(column.half + first);
            const Floats reach = rowReach[r] + load<Floats>(columnReach + first);
            const Floats whole =
                fused(splat(-row.rest[r]), load<Floats>(column.rest + first), size * (1 - 1e-5f));
            const Floats level = fused(-0.5f * reach, reach, whole);
            far |= surelyBelow(h[0], level, size) << first;
        }
        near[r] = static_cast<Mask>(~far);
    }
}

Mask atMost(const float* tile, int64_t stride, Mask mask, const float* reach, Mask* bits) {
    unsigned any = 0;
    for (int r = 0; r < kLanes; ++r) bits[r] = 0;
    for (unsigned left = mask; left; left &= left - 1) {
        const int r = __builtin_ctz(left);
        unsigned beyond = 0;
        for (int first = 0; first < kLanes; first += kFloats) {
            beyond |= less(splat(reach[r]), load<Floats>(tile + r * stride + first)) << first;
        }
        bits[r] = static_cast<Mask>(~beyond);
        any |= static_cast<unsigned>(beyond != kAllLanes) << r;
    }
    return static_cast<Mask>(any);
}

}  // namespace
}  // namespace pyclust::kernel
