// Sums over the atoms of single structures, in double.
#pragma once

#include "metric/kernel/simd.h"

namespace pyclust::kernel {
namespace {

constexpr int kMoments = 16;

/// Adds kDoubles atoms, measured from each structure's origin, to the sums of a, b, ab' and
/// squares.
PYCLUST_INLINE void addAtoms(const double* a, const double* b, const double* weights,
                             const double* originA, const double* originB, Doubles* sums) {
    double parted[6][kDoubles];
#pragma omp simd
    for (int i = 0; i < kDoubles; ++i) {
        parted[0][i] = a[3 * i], parted[1][i] = a[3 * i + 1], parted[2][i] = a[3 * i + 2];
        parted[3][i] = b[3 * i], parted[4][i] = b[3 * i + 1], parted[5][i] = b[3 * i + 2];
    }
    const Doubles w = load<Doubles>(weights);
    Doubles x[3], y[3], square = {};
    PYCLUST_UNROLL
    for (int u = 0; u < 3; ++u) {
        x[u] = load<Doubles>(parted[u]) - originA[u];
        y[u] = load<Doubles>(parted[3 + u]) - originB[u];
        square = fused(x[u], x[u], fused(y[u], y[u], square));
    }
    PYCLUST_UNROLL
    for (int u = 0; u < 3; ++u) {
        const Doubles weighted = w * x[u];
        sums[u] += weighted;
        sums[3 + u] = fused(w, y[u], sums[3 + u]);
        PYCLUST_UNROLL
        for (int v = 0; v < 3; ++v)
            sums[6 + 3 * u + v] = fused(weighted, y[v], sums[6 + 3 * u + v]);
    }
    sums[15] = fused(w, square, sums[15]);
}

void moments(const double* a, const double* b, const double* weights, int64_t atoms, Moments* out) {
    // Measuring from an atom that counts keeps the digits of a molecule far from the origin.
    int64_t at = 0;
    while (at + 1 < atoms && weights[at] == 0) ++at;
    const double *originA = a + 3 * at, *originB = b + 3 * at;
    Doubles sums[kMoments] = {};
    for (; at + kDoubles <= atoms; at += kDoubles) {
        addAtoms(a + 3 * at, b + 3 * at, weights + at, originA, originB, sums);
    }
    if (at < atoms) {
        double lastA[3 * kDoubles] = {}, lastB[3 * kDoubles] = {}, lastWeights[kDoubles] = {};
        __builtin_memcpy(lastA, a + 3 * at, 3 * (atoms - at) * sizeof(double));
        __builtin_memcpy(lastB, b + 3 * at, 3 * (atoms - at) * sizeof(double));
        __builtin_memcpy(lastWeights, weights + at, (atoms - at) * sizeof(double));
        addAtoms(lastA, lastB, lastWeights, originA, originB, sums);
    }
    double total[kMoments] = {};
    PYCLUST_UNROLL
    for (int t = 0; t < kMoments; ++t) {
        for (int i = 0; i < kDoubles; ++i) total[t] += sums[t][i];
    }
    out->half = total[15];
    for (int u = 0; u < 3; ++u) {
        out->centreA[u] = originA[u] + total[u];
        out->centreB[u] = originB[u] + total[3 + u];
        out->half -= total[u] * total[u] + total[3 + u] * total[3 + u];
        for (int v = 0; v < 3; ++v)
            out->cross[u][v] = total[6 + 3 * u + v] - total[u] * total[3 + v];
    }
    out->half /= 2;
}

void project(const double* x, const double* basis, int64_t atoms, int width, double* out) {
    for (int first = 0; first < width; first += kDoubles) {
        Doubles sums[3] = {};
        for (int64_t at = 0; at < atoms; ++at) {
            const Doubles along = load<Doubles>(basis + at * width + first);
            PYCLUST_UNROLL
            for (int u = 0; u < 3; ++u) sums[u] = fused(splat(x[3 * at + u]), along, sums[u]);
        }
        for (int u = 0; u < 3; ++u) store(out + u * width + first, sums[u]);
    }
}

}  // namespace
}  // namespace pyclust::kernel
