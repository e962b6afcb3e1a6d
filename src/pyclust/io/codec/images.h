// Nearest images of many vectors at once, in loops that a compiler vectorises.
#pragma once

#include <cmath>
#include <cstdint>
#include <cstring>

namespace codec {

constexpr int batch = 64;

/// Vectors of a batch, by axis.
struct Batch {
    float axis[3][batch];
};

/// Moves each vector to within half a cell along each axis, by `turns` of the cell's vectors.
inline void wrap(const float* vectors, const float* reciprocal, Batch& near, Batch& turns) {
    constexpr float rounder = 1.5F * (1 << 23);
    for (int k = 0; k < 3; ++k) {
        const float x = reciprocal[3 * k], y = reciprocal[3 * k + 1], z = reciprocal[3 * k + 2];
        for (int m = 0; m < batch; ++m) {
            const float along = near.axis[0][m] * x + near.axis[1][m] * y + near.axis[2][m] * z;
            turns.axis[k][m] = rounder - (along + rounder);
        }
    }
    for (int k = 0; k < 3; ++k) {
        const float a = vectors[k], b = vectors[3 + k], c = vectors[6 + k];
        for (int m = 0; m < batch; ++m) {
            near.axis[k][m] += turns.axis[0][m] * a + turns.axis[1][m] * b + turns.axis[2][m] * c;
        }
    }
}

/// For each vector, the step that shortens it most: twice its number from 1, plus 1 if it is to
/// be added and not taken away; or 0 for none.
/// A step is x, y, z and half its squared length.
inline void best_steps(const Batch& near, const float* steps, int count, int* best) {
    // The bits of positive floats rise with them, and the last five can carry the step.
    std::int32_t most[batch] = {};
    for (int i = 0; i < count; ++i) {
        const float x = steps[4 * i], y = steps[4 * i + 1], z = steps[4 * i + 2];
        const float half = steps[4 * i + 3];
        for (int m = 0; m < batch; ++m) {
            const float along = near.axis[0][m] * x + near.axis[1][m] * y + near.axis[2][m] * z;
            const float gain = std::fabs(along) - half;
            std::int32_t bits = 0;
            std::memcpy(&bits, &gain, sizeof bits);
            bits = (bits & ~31) | (2 * i + 2) | (along < 0);
            most[m] = bits > most[m] ? bits : most[m];
        }
    }
    for (int m = 0; m < batch; ++m) best[m] = most[m] & 31;
}

}  // namespace codec
