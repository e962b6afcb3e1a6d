// The SIMD kernels: their data layouts, and the table of the instruction set in use.
//
// The kernels' translation units include this file, so it must define no function: the linker
// could keep an AVX copy of it for every caller.
#pragma once

#include <cstddef>
#include <cstdint>

namespace pyclust::kernel {

constexpr int kLanes = 16;

/// One number of each frame in a panel.
template <typename T>
using Lanes = T[kLanes];

/// A bit for each frame in a panel.
using Mask = std::uint16_t;
constexpr Mask kAllLanes = 0xffff;

/// A fitted-RMSD panel is this header and then float[atoms][3][16] of deviations D. A frame is
/// centred, scaled by the roots of its weights (which sum to 1), and fitted onto a reference M;
/// D is what is left after taking M away. With P = D'M and T = M'M + P + P':
struct RmsdHeader {
    Lanes<float> half;        ///< |D|^2 / 2
    Lanes<float> inertia[6];  ///< trace(T) - T, as xx yy zz xy xz yz
    Lanes<double> inertia64[6];
    Lanes<double> torque64[3];  ///< P - P', as yz zx xy: all but 0 after the fit
};

struct RmsdShape {
    std::int64_t atoms;
    std::int64_t chunk;  ///< atoms summed at a time, for the cache and for accuracy
    float sumError;      ///< bounds the rounding of those sums, relative to `half`
    float tolerance;     ///< a distance that may be further off is recomputed in double
};

struct RmsdTile {
    const std::byte *rows, *columns;
    Mask mask;
    const float* regrouped;  ///< the rows' deviations from regroup(), or null
    const void* next[2];     ///< the rows' and the columns' deviations that the caller wants next
};

/// A sketch panel is this header and then float[pseudo-atoms][3][16].
struct SketchHeader {
    Lanes<float> half;  ///< half the squared norm of the whole frame
    Lanes<float> rest;  ///< the norm of what the pseudo-atoms leave out
};

/// A feature panel is double[columns][16], with periodic columns reduced to one period.
struct FeatureShape {
    std::int64_t columns;
    const double* weights;
    const double* periods;  ///< 0 for none
    bool manhattan;
};

/// Weighted moments of two structures about their own centres, for weights that sum to 1.
struct Moments {
    double centreA[3], centreB[3];
    double cross[3][3];  ///< sum of w a b'
    double half;         ///< half the sum of w (|a|^2 + |b|^2)
};

/// Kernels on two panels work on the rows in `mask`, against all 16 columns.
struct Kernels {
    const char* name;

    void (*rmsd)(const RmsdShape&, const RmsdTile&, float* out, std::int64_t stride);

    /// Copies a panel's deviations so that, in each chunk, every four frames lie together. As rows
    /// they then take a quarter of the cache, which pays if they meet several panels of columns.
    void (*regroup)(const RmsdShape&, const std::byte* panel, float* out);

    /// For each row r, the columns c whose sketch may lie within rowReach[r] + columnReach[c].
    void (*screen)(int pseudoAtoms, const std::byte* rows, Mask mask, const std::byte* columns,
                   const float* rowReach, const float* columnReach, Mask* near);

    /// Adds the squared differences of two float[length][16] to sums[16][16].
    void (*squares)(const float* rows, Mask mask, const float* columns, std::int64_t length,
                    double* sums);

    /// From float[atoms][3][16], the distances of one atom to `count` others, as float[count][16].
    void (*separations)(const float* atom, const float* others, std::int64_t count, float* out);

    /// The sum over atom pairs of the squared difference of their distances in a and in b, each
    /// given as double[3][atoms] and followed by 8 doubles that may be read.
    double (*separationSquares)(const double* a, const double* b, std::int64_t atoms);

    void (*features)(const FeatureShape&, const double* rows, Mask mask, const double* columns,
                     float* out, std::int64_t stride);

    /// The frames of a feature panel that may lie within their reach of a box, which is given as a
    /// centre and a half-width for each column.
    Mask (*nearBox)(const FeatureShape&, const double* panel, const double* box,
                    const float* reach);

    /// For each row r of a tile of distances, the columns at or below reach[r]; 0 outside `mask`.
    /// Returns the rows that have any.
    Mask (*atMost)(const float* tile, std::int64_t stride, Mask mask, const float* reach,
                   Mask* bits);

    void (*moments)(const double* a, const double* b, const double* weights, std::int64_t atoms,
                    Moments* out);

    /// out = rotation (in - from) + to, for `atoms` atoms. `out` may be `in`.
    void (*move)(const double rotation[3][3], const double* from, const double* to,
                 const double* in, std::int64_t atoms, double* out);

    /// out[3][width] = x' basis, for x[atoms][3] and basis[atoms][width]; width is a multiple of 8.
    void (*project)(const double* x, const double* basis, std::int64_t atoms, int width,
                    double* out);

    /// Runs `rounds` times 12 independent multiply-adds of full vectors; returns the flops done.
    double (*peak)(std::int64_t rounds, float* sink);
};

extern const Kernels kBaseline, kAvx2, kAvx512;

/// The kernels chosen for this CPU.
const Kernels& kernels();

/// The largest eigenvalue of a symmetric 4 x 4 matrix, which is overwritten, and its vector.
double largestEigenpair(double matrix[4][4], double vector[4]);

}  // namespace pyclust::kernel
