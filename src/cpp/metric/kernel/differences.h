// Distances that are sums over differences: no-fit RMSD, DME and features. Subtracting first costs
// twice a matrix product's arithmetic, but cancels no digits and so needs no second try in double.
#pragma once

#include "metric/kernel/simd.h"

namespace pyclust::kernel {
namespace {

void squares(const float* rows, Mask mask, const float* columns, int64_t length, double* sums) {
    constexpr int kGroup = 8, kChunk = 64;  // rows at once; terms summed in float
    int listed[kLanes] = {};
    const int count = listLanes(mask, listed);
    for (int64_t start = 0; start < length; start += kChunk) {
        const int64_t end = start + kChunk < length ? start + kChunk : length;
        for (int i = 0; i < count; i += kGroup) {
            for (int first = 0; first < kLanes; first += kFloats) {
                Floats partial[kGroup] = {};
                for (int64_t at = start * kLanes; at < end * kLanes; at += kLanes) {
                    const Floats column = load<Floats>(columns + at + first);
                    PYCLUST_UNROLL
                    for (int r = 0; r < kGroup; ++r) {
                        const Floats difference = column - rows[at + listed[i + r]];
                        partial[r] = fused(difference, difference, partial[r]);
                    }
                }
                float spilled[kGroup][kFloats];
                PYCLUST_UNROLL
                for (int r = 0; r < kGroup; ++r) store(spilled[r], partial[r]);
                for (int r = 0; r < kGroup && i + r < count; ++r) {
                    for (int lane = 0; lane < kFloats; lane += kDoubles) {
                        double* sum = sums + listed[i + r] * kLanes + first + lane;
                        store(sum, load<Doubles>(sum) + widen(spilled[r] + lane));
                    }
                }
            }
        }
    }
}

template <typename V, typename T>
PYCLUST_INLINE V separation(const V from[3], const T* to, int64_t stride) {
    const V x = load<V>(to) - from[0], y = load<V>(to + stride) - from[1],
            z = load<V>(to + 2 * stride) - from[2];
    return root(fused(x, x, fused(y, y, z * z)));
}

void separations(const float* atom, const float* others, int64_t count, float* out) {
    for (int first = 0; first < kLanes; first += kFloats) {
        const Floats from[3] = {load<Floats>(atom + first), load<Floats>(atom + kLanes + first),
                                load<Floats>(atom + 2 * kLanes + first)};
        for (int64_t i = 0; i < count; ++i) {
            store(out + i * kLanes + first,
                  separation(from, others + 3 * kLanes * i + first, kLanes));
        }
    }
}

double separationSquares(const double* a, const double* b, int64_t atoms) {
    const Doubles lane = laneNumbers();
    Doubles sums = {};
    for (int64_t i = 1; i < atoms; ++i) {
        const Doubles fromA[3] = {splat(a[i]), splat(a[atoms + i]), splat(a[2 * atoms + i])};
        const Doubles fromB[3] = {splat(b[i]), splat(b[atoms + i]), splat(b[2 * atoms + i])};
        for (int64_t j = 0; j < i; j += kDoubles) {
            const Doubles all = separation(fromA, a + j, atoms) - separation(fromB, b + j, atoms);
            const Doubles difference = lane < splat(static_cast<double>(i - j)) ? all : Doubles{};
            sums = fused(difference, difference, sums);
        }
    }
    return sumOfLanes(sums);
}

constexpr int kDoubleParts = kLanes / kDoubles;

/// Adds one column's term for 16 frames: their distance from `from`, less `halfWidth` if Box.
template <bool Manhattan, bool Box>
PYCLUST_INLINE void addColumn(const FeatureShape& shape, int64_t c, const double* panel,
                              double from, double halfWidth, Doubles* sums) {
    const double period = shape.periods[c];
    const Doubles weight = splat(shape.weights[c]);
    PYCLUST_UNROLL
    for (int part = 0; part < kDoubleParts; ++part) {
        Doubles gap = load<Doubles>(panel + c * kLanes + part * kDoubles) - from;
        if (Manhattan || Box || period > 0) gap = magnitude(gap);
        if (period > 0) gap = lesser(gap, period - gap);
        if (Box) gap = greater(gap - halfWidth, Doubles{});
        sums[part] = fused(Manhattan ? weight : weight * gap, gap, sums[part]);
    }
}

template <bool Manhattan>
void featureRows(const FeatureShape& shape, const double* rows, Mask mask, const double* columns,
                 float* out, int64_t stride) {
    for (unsigned left = mask; left; left &= left - 1) {
        const int r = __builtin_ctz(left);
        Doubles sums[kDoubleParts] = {};
        for (int64_t c = 0; c < shape.columns; ++c) {
            addColumn<Manhattan, false>(shape, c, columns, rows[c * kLanes + r], 0, sums);
        }
        PYCLUST_UNROLL
        for (int part = 0; part < kDoubleParts; ++part) {
            store(out + r * stride + part * kDoubles,
                  narrow(Manhattan ? sums[part] : root(sums[part])));
        }
    }
}

void features(const FeatureShape& shape, const double* rows, Mask mask, const double* columns,
              float* out, int64_t stride) {
    (shape.manhattan ? featureRows<true> : featureRows<false>)(shape, rows, mask, columns, out,
                                                               stride);
}

template <bool Manhattan>
Mask nearBoxIn(const FeatureShape& shape, const double* panel, const double* box,
               const float* reach) {
    Doubles sums[kDoubleParts] = {};
    for (int64_t c = 0; c < shape.columns; ++c) {
        addColumn<Manhattan, true>(shape, c, panel, box[2 * c], box[2 * c + 1], sums);
    }
    unsigned far = 0;
    PYCLUST_UNROLL
    for (int part = 0; part < kDoubleParts; ++part) {
        // A distance a little beyond the reach may still round to it as a float.
        const Doubles limit = fused(widen(reach + part * kDoubles), splat(1 + 1e-6), splat(1e-44));
        far |= less(Manhattan ? limit : limit * limit, sums[part]) << part * kDoubles;
    }
    return static_cast<Mask>(~far);
}

Mask nearBox(const FeatureShape& shape, const double* panel, const double* box,
             const float* reach) {
    return (shape.manhattan ? nearBoxIn<true> : nearBoxIn<false>)(shape, panel, box, reach);
}

}  // namespace
}  // namespace pyclust::kernel
