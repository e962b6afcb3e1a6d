// The table of all kernels. Each instruction set's source file names it and includes this.
#pragma once

#include "metric/kernel/differences.h"
#include "metric/kernel/rmsd.h"
#include "metric/kernel/screen.h"
#include "metric/kernel/structures.h"

namespace pyclust::kernel {
namespace {

double peak(int64_t rounds, float* sink) {
    constexpr int kChains = 12;
    Floats chains[kChains];
    for (int c = 0; c < kChains; ++c) chains[c] = splat(*sink + c);
    const Floats factor = splat(0.5f + *sink * 1e-9f), term = splat(1.0f);
    for (int64_t round = 0; round < rounds; ++round) {
        PYCLUST_UNROLL
        for (int c = 0; c < kChains; ++c) chains[c] = fused(chains[c], factor, term);
    }
    PYCLUST_UNROLL
    for (int c = 1; c < kChains; ++c) chains[0] += chains[c];
    for (int lane = 0; lane < kFloats; ++lane) *sink += chains[0][lane];
    return 2.0 * kChains * kFloats * static_cast<double>(rounds);
}

constexpr Kernels table(const char* name) {
    return {name,     rmsd,    regroup, screen,  squares, separations, separationSquares,
            features, nearBox, atMost,  moments, move,    project,     peak};
}

}  // namespace
}  // namespace pyclust::kernel
