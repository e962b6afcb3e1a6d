// Best-fit RMSD of one panel against another: a matrix product, then a quartic for each pair.
#pragma once

#include "metric/kernel/product.h"
#include "metric/kernel/quartic.h"

namespace pyclust::kernel {
namespace {

/// B and a of the quartic, from the product q of two deviations and the frames' own part of B.
template <typename V>
PYCLUST_INLINE Symmetric<V> split(const V q[9], const V own[6], V a[3]) {
    a[0] = q[5] - q[7];
    a[1] = q[6] - q[2];
    a[2] = q[1] - q[3];
    const V two = V{} + 2;
    return {fused(two, q[4] + q[8], own[0]), fused(two, q[0] + q[8], own[1]),
            fused(two, q[0] + q[4], own[2]), own[3] - (q[1] + q[3]),
            own[4] - (q[2] + q[6]),          own[5] - (q[5] + q[7])};
}

/// Two panels of one RmsdShape.
struct PanelPair {
    const RmsdShape& shape;
    const RmsdHeader &rowHeader, &columnHeader;
    const float *rows, *columns;
};

/// The distance by diagonalisation, for a lane whose quartic has a repeated root.
float diagonalise(double unfitted, const Symmetric<Doubles>& b, const Doubles a[3], int lane) {
    // Swapping the frames negates a. Fixing its sign makes the result independent of their order.
    const double lead = a[0][lane] != 0 ? a[0][lane] : a[1][lane] != 0 ? a[1][lane] : a[2][lane];
    const double sign = lead < 0 ? -1 : 1;
    const double x = sign * a[0][lane], y = sign * a[1][lane], z = sign * a[2][lane];
    double vector[4], matrix[4][4] = {{0, x, y, z},
                                      {x, -b.xx[lane], -b.xy[lane], -b.xz[lane]},
                                      {y, -b.xy[lane], -b.yy[lane], -b.yz[lane]},
                                      {z, -b.xz[lane], -b.yz[lane], -b.zz[lane]}};
    const double half = unfitted - largestEigenpair(matrix, vector);
    return half > 0 ? static_cast<float>(__builtin_sqrt(2 * half)) : 0.0f;
}

/// Recomputes in double the `wanted` lanes of the vector of columns that starts at `first`.
void rmsdInDouble(const PanelPair& pair, int row, int first, unsigned wanted, float* out) {
    Doubles q[9] = {}, squares[3] = {};
    for (int64_t at = 0; at < pair.shape.atoms * kAtom; at += kAtom) {
        Doubles column[3];
        PYCLUST_UNROLL
        for (int v = 0; v < 3; ++v) column[v] = widen(pair.columns + at + v * kLanes + first);
        PYCLUST_UNROLL
        for (int u = 0; u < 3; ++u) {
            const Doubles x = splat(static_cast<double>(pair.rows[at + u * kLanes + row]));
            squares[u] = fused(x - column[u], x - column[u], squares[u]);
            PYCLUST_UNROLL
            for (int v = 0; v < 3; ++v) q[3 * u + v] = fused(x, column[v], q[3 * u + v]);
        }
    }
    Doubles own[6], a[3];
    for (int t = 0; t < 6; ++t) {
        own[t] = pair.rowHeader.inertia64[t][row] +
                 load<Doubles>(pair.columnHeader.inertia64[t] + first);
    }
    const Symmetric<Doubles> b = split(q, own, a);
    for (int t = 0; t < 3; ++t) {
        a[t] +=
            pair.rowHeader.torque64[t][row] - load<Doubles>(pair.columnHeader.torque64[t] + first);
    }
    Quartic<Doubles> quartic;
    quartic.set(0.5 * (squares[0] + squares[1] + squares[2]), b, a);
    const unsigned equal = ~less(Doubles{}, quartic.unfitted);
    for (unsigned left = wanted & equal; left; left &= left - 1) out[__builtin_ctz(left)] = 0;
    wanted &= ~equal;
    for (int round = 0; wanted && round < 8; ++round) {
        quartic.refine();
        quartic.refine();
        Doubles distance;
        unsigned good = wanted & quartic.finish(1e-14 * quartic.unfitted, 1.2e-16,
                                                0.01 * pair.shape.tolerance, distance);
        for (wanted &= ~good; good; good &= good - 1) {
            out[__builtin_ctz(good)] = static_cast<float>(distance[__builtin_ctz(good)]);
        }
    }
    for (; wanted; wanted &= wanted - 1) {
        const int lane = __builtin_ctz(wanted);
        out[lane] = diagonalise(quartic.unfitted[lane], b, a, lane);
    }
}

PYCLUST_INLINE unsigned finishInFloat(const PanelPair& pair, const Quartic<Floats>& quartic,
                                      int row, int first, Floats& distance) {
    const Floats halves = pair.rowHeader.half[row] + load<Floats>(pair.columnHeader.half + first);
    return quartic.finish(pair.shape.sumError * halves, 6e-8f, pair.shape.tolerance, distance);
}

/// The `wanted` lanes were not yet good enough: iterate further, and then turn to double. What
/// happens to a lane depends on that lane alone.
__attribute__((noinline)) void mend(const PanelPair& pair, Quartic<Floats> quartic, int row,
                                    int first, unsigned wanted, float* out) {
    for (int round = 0; wanted && round < 2; ++round) {
        quartic.refine();
        if (round > 0) quartic.refine();
        Floats distance;
        unsigned good = wanted & finishInFloat(pair, quartic, row, first, distance);
        for (wanted &= ~good; good; good &= good - 1) {
            out[__builtin_ctz(good)] = distance[__builtin_ctz(good)];
        }
    }
    for (int lane = 0; lane < kFloats; lane += kDoubles) {
        const unsigned part = wanted >> lane & kDoubleBits;
        if (part) rmsdInDouble(pair, row, first + lane, part, out + lane);
    }
}

void rmsd(const RmsdShape& shape, const RmsdTile& tile, float* out, int64_t stride) {
    const PanelPair pair{shape, *reinterpret_cast<const RmsdHeader*>(tile.rows),
                         *reinterpret_cast<const RmsdHeader*>(tile.columns), deviations(tile.rows),
                         deviations(tile.columns)};
    int rows[kLanes];
    const int count = listLanes(tile.mask, rows);
    Products products;
    multiplyPanels(shape, tile, rows, count, products);

    // Short loops over independent rows, so that the CPU overlaps their divisions and roots.
    for (int first = 0; first < kLanes; first += kFloats) {
        Quartic<Floats> quartics[kLanes];
        for (int i = 0; i < count; ++i) {
            const Floats* q = products[i][first / kFloats];
            Floats own[6], a[3];
            PYCLUST_UNROLL
            for (int t = 0; t < 6; ++t) {
                own[t] = pair.rowHeader.inertia[t][rows[i]] +
                         load<Floats>(pair.columnHeader.inertia[t] + first);
            }
            const Symmetric<Floats> b = split(q, own, a);
            const Floats halves =
                pair.rowHeader.half[rows[i]] + load<Floats>(pair.columnHeader.half + first);
            quartics[i].set(halves - (q[0] + q[4] + q[8]), b, a);
        }
        for (int i = 0; i < count; ++i) quartics[i].refine();
        unsigned doubtful[kLanes];
        for (int i = 0; i < count; ++i) {
            Floats distance;
            doubtful[i] = kFloatBits & ~finishInFloat(pair, quartics[i], rows[i], first, distance);
            store(out + rows[i] * stride + first, distance);
        }
        for (int i = 0; i < count; ++i) {
            if (doubtful[i])
                mend(pair, quartics[i], rows[i], first, doubtful[i],
                     out + rows[i] * stride + first);
        }
    }
}

}  // namespace
}  // namespace pyclust::kernel
