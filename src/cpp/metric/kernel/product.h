// The cross-covariances of the frames of two panels: nine multiply-adds for each atom of a pair.
#pragma once

#include "metric/kernel/simd.h"

namespace pyclust::kernel {
namespace {

constexpr int kAtom = 3 * kLanes;  // floats that an atom takes in a panel
constexpr int kParts = kLanes / kFloats;
constexpr int kRowsAtOnce = kRegisters / 16;
constexpr int kQuad = 4;

/// Adds the products of one atom of R rows with one vector of columns to sums[row][9]. A row's
/// numbers are Stride floats apart.
template <int R, int Stride>
PYCLUST_INLINE void multiplyAtom(const float* const rows[], const float* columns, int atom,
                                 Floats sums[][9]) {
    Floats column[3];
    PYCLUST_UNROLL
    for (int v = 0; v < 3; ++v) column[v] = load<Floats>(columns + atom * kAtom + v * kLanes);
    PYCLUST_UNROLL
    for (int r = 0; r < R; ++r) {
        PYCLUST_UNROLL
        for (int u = 0; u < 3; ++u) {
            const Floats x = splat(rows[r][(3 * atom + u) * Stride]);
            PYCLUST_UNROLL
            for (int v = 0; v < 3; ++v)
                sums[r][3 * u + v] = fused(x, column[v], sums[r][3 * u + v]);
        }
    }
}

/// The same for `atoms` atoms, fetching a cache line from `ahead` for each if Prefetch. The loop is
/// bound by decoding as much as by arithmetic, so it is unrolled by hand, on plain pointers.
template <int R, int Stride, bool Prefetch>
PYCLUST_INLINE void multiply(const float* const starts[], const float* columns, int64_t atoms,
                             Floats sums[][9], const float* ahead = nullptr) {
    const float* rows[R];
    PYCLUST_UNROLL
    for (int r = 0; r < R; ++r) rows[r] = starts[r];
    const auto advance = [&](int step) {
        columns += step * kAtom;
        PYCLUST_UNROLL
        for (int r = 0; r < R; ++r) {
            rows[r] += step * 3 * Stride;
            __asm__("" : "+r"(rows[r]));  // or the compiler turns to slower, indexed addresses
        }
    };
    for (; atoms >= 4; atoms -= 4, advance(4)) {
        PYCLUST_UNROLL
        for (int atom = 0; atom < 4; ++atom) {
            if (Prefetch) __builtin_prefetch(ahead + atom * kLanes, 0, 2);
            multiplyAtom<R, Stride>(rows, columns, atom, sums);
        }
        if (Prefetch) ahead += 4 * kLanes;
    }
    for (; atoms > 0; --atoms, advance(1)) multiplyAtom<R, Stride>(rows, columns, 0, sums);
}

PYCLUST_INLINE int64_t chunkAt(const RmsdShape& shape, int64_t start) {
    return shape.atoms - start < shape.chunk ? shape.atoms - start : shape.chunk;
}

PYCLUST_INLINE const float* deviations(const std::byte* panel) {
    return reinterpret_cast<const float*>(panel + sizeof(RmsdHeader));
}

void regroup(const RmsdShape& shape, const std::byte* panel, float* out) {
    for (int64_t start = 0; start < shape.atoms; start += shape.chunk) {
        const float* from = deviations(panel) + start * kAtom;
        const int64_t length = 3 * chunkAt(shape, start);
        for (int first = 0; first < kLanes; first += kQuad) {
            for (int64_t i = 0; i < length; ++i, out += kQuad) {
                __builtin_memcpy(out, from + i * kLanes + first, kQuad * sizeof(float));
            }
        }
    }
}

using Products = Floats[kLanes][kParts][9];

/// A run of atoms within a chunk. Its sums start from `resume`, or from 0; they are written to
/// `out`, or added to it.
struct Run {
    const float *rows, *columns;
    int64_t atoms;
    const Products* resume;
    Products* out;
    bool add;
};

/// One run, for the R rows listed from rows[i].
template <int R, int Stride>
PYCLUST_INLINE void multiplyRows(const Run& run, const int* rows, int i, const float* ahead) {
    const float* from[R];
    PYCLUST_UNROLL
    for (int r = 0; r < R; ++r)
        from[r] = run.rows + rows[i + r] / Stride * run.atoms * 3 * Stride + rows[i + r] % Stride;
    for (int part = 0; part < kParts; ++part) {
        Floats sums[R][9] = {};
        if (Stride == kLanes && run.resume) {
            PYCLUST_UNROLL
            for (int r = 0; r < R; ++r) {
                PYCLUST_UNROLL
                for (int t = 0; t < 9; ++t) sums[r][t] = (*run.resume)[i + r][part][t];
            }
        }
        multiply<R, Stride, true>(from, run.columns + part * kFloats, run.atoms, sums, ahead);
        PYCLUST_UNROLL
        for (int r = 0; r < R; ++r) {
            Floats* total = (*run.out)[i + r][part];
            PYCLUST_UNROLL
            for (int t = 0; t < 9; ++t) total[t] = run.add ? total[t] + sums[r][t] : sums[r][t];
        }
    }
}

/// Each pass over a run fetches a third of what is `coming` next for the rows or the columns.
template <int Stride>
void multiplyRun(const Run run, const int* rows, int count, const float* const coming[2]) {
    for (unsigned i = 0, pass = 0; i < static_cast<unsigned>(count); i += kRowsAtOnce, ++pass) {
        const float* ahead = coming[pass / 3 % 2] + pass % 3 * run.atoms * kLanes;
        if (i + kRowsAtOnce <= static_cast<unsigned>(count)) {
            multiplyRows<kRowsAtOnce, Stride>(run, rows, i, ahead);
        } else {
            multiplyRows<1, Stride>(run, rows, i, ahead);
        }
    }
}

/// The products of the `count` listed rows. Rows that are not regrouped share their cache lines
/// with all others, and fit the first-level cache only half a chunk at a time. The sums are the
/// same.
void multiplyPanels(const RmsdShape& shape, const RmsdTile& tile, const int* rows, int count,
                    Products& products) {
    const float* rowData = tile.regrouped ? tile.regrouped : deviations(tile.rows);
    const float* columnData = deviations(tile.columns);
    Products firstHalf;
    for (int64_t start = 0, end; start < shape.atoms; start = end) {
        end = start + chunkAt(shape, start);
        const auto runOf = [&](int64_t from, int64_t to, const Products* resume, Products* out) {
            const Run run{
                rowData + from * kAtom,       columnData + from * kAtom, to - from, resume, out,
                start > 0 && out == &products};
            const bool last = to == shape.atoms;
            const float* const coming[2] = {
                last ? static_cast<const float*>(tile.next[0]) : rowData + to * kAtom,
                last ? static_cast<const float*>(tile.next[1]) : columnData + to * kAtom};
            (tile.regrouped ? multiplyRun<kQuad> : multiplyRun<kLanes>)(run, rows, count, coming);
        };
        if (tile.regrouped || end - start <= 56) {
            runOf(start, end, nullptr, &products);
        } else {
            const int64_t middle = start + (end - start + 4) / 8 * 4;
            Products* half = start == 0 ? &products : &firstHalf;
            runOf(start, middle, nullptr, half);
            runOf(middle, end, half, &products);
        }
    }
}

}  // namespace
}  // namespace pyclust::kernel
