// Sums over the atoms of single structures, in double.
#pragma once

#include "metric/kernel/simd.h"

namespace pyclust::kernel {
namespace {

constexpr int kMoments = 16;

/// Adds kDoubles atoms, measured from each structure's origin, to the sums of a, b, ab' and
/// squares.
PYCLUST_INLINE void addAtoms(const double* a, const double* b, Doubles w, const double* originA,
                             const double* originB, Doubles* sums) {
    double parted[6][kDoubles];
#pragma omp simd
    for (int i = 0; i < kDoubles; ++i) {
        parted[0][i] = a[3 * i], parted[1][i] = a[3 * i + 1], parted[2][i] = a[3 * i + 2];
        parted[3][i] = b[3 * i], parted[4][i] = b[3 * i + 1], parted[5][i] = b[3 * i + 2];
    }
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
        addAtoms(a + 3 * at, b + 3 * at, load<Doubles>(weights + at), originA, originB, sums);
    }
    if (const int64_t last = atoms - kDoubles; at < atoms && last >= 0) {
        // The last vector of atoms, with no weight on those that are in already.
        const Doubles w = laneNumbers() < splat(static_cast<double>(at - last))
                              ? Doubles{}
                              : load<Doubles>(weights + last);
        addAtoms(a + 3 * last, b + 3 * last, w, originA, originB, sums);
    } else if (at < atoms) {
        double lastA[3 * kDoubles] = {}, lastB[3 * kDoubles] = {}, lastWeights[kDoubles] = {};
        __builtin_memcpy(lastA, a + 3 * at, 3 * (atoms - at) * sizeof(double));
        __builtin_memcpy(lastB, b + 3 * at, 3 * (atoms - at) * sizeof(double));
        __builtin_memcpy(lastWeights, weights + at, (atoms - at) * sizeof(double));
        addAtoms(lastA, lastB, load<Doubles>(lastWeights), originA, originB, sums);
    }
    double total[kMoments];
    PYCLUST_UNROLL
    for (int t = 0; t < kMoments; ++t) total[t] = sumOfLanes(sums[t]);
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

void move(const double rotation[3][3], const double* from, const double* to, const double* in,
          int64_t atoms, double* out) {
    double r[3][3], before[3], after[3];  // copies, which `out` cannot overlap
    __builtin_memcpy(r, rotation, sizeof r);
    __builtin_memcpy(before, from, sizeof before);
    __builtin_memcpy(after, to, sizeof after);
#pragma omp simd
    for (int64_t at = 0; at < atoms; ++at) {
        const double x = in[3 * at] - before[0], y = in[3 * at + 1] - before[1],
                     z = in[3 * at + 2] - before[2];
        out[3 * at] = r[0][0] * x + r[0][1] * y + r[0][2] * z + after[0];
        out[3 * at + 1] = r[1][0] * x + r[1][1] * y + r[1][2] * z + after[1];
        out[3 * at + 2] = r[2][0] * x + r[2][1] * y + r[2][2] * z + after[2];
    }
}

/// The next G vectors of project()'s columns. Several at once hide the latency of the sums.
template <int G>
PYCLUST_INLINE void projectSome(const double* x, const double* basis, int64_t atoms, int width,
                                double* out) {
    Doubles sums[G][3] = {};
    for (int64_t at = 0; at < atoms; ++at) {
        PYCLUST_UNROLL
        for (int g = 0; g < G; ++g) {
            const Doubles along = load<Doubles>(basis + at * width + g * kDoubles);
            PYCLUST_UNROLL
            for (int u = 0; u < 3; ++u) sums[g][u] = fused(splat(x[3 * at + u]), along, sums[g][u]);
        }
    }
    for (int g = 0; g < G; ++g) {
        for (int u = 0; u < 3; ++u) store(out + u * width + g * kDoubles, sums[g][u]);
    }
}

void project(const double* x, const double* basis, int64_t atoms, int width, double* out) {
    int first = 0;
    for (; first + 3 * kDoubles <= width; first += 3 * kDoubles)
        projectSome<3>(x, basis + first, atoms, width, out + first);
    if (first + 2 * kDoubles == width) projectSome<2>(x, basis + first, atoms, width, out + first);
    if (first + kDoubles == width) projectSome<1>(x, basis + first, atoms, width, out + first);
}

}  // namespace
}  // namespace pyclust::kernel
