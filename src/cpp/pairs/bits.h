// 16 x 16 tables of bits: a Mask of columns for each row.
#pragma once

#include <cstring>

#include "metric/bound.h"
#include "pyclust/dist.h"

namespace pyclust {

/// Calls body(bit) for each set bit, lowest first.
template <typename Body>
void forEachBit(unsigned mask, Body&& body) {
    for (; mask; mask &= mask - 1) body(__builtin_ctz(mask));
}

/// The number of set bits, in a form that compilers vectorise on any CPU.
inline Mask countBits(Mask x) {
    x = x - (x >> 1 & 0x5555);
    x = (x & 0x3333) + (x >> 2 & 0x3333);
    x = (x + (x >> 4)) & 0x0f0f;
    return (x + (x >> 8)) & 0x1f;
}

/// Swaps rows and columns, by exchanging ever smaller off-diagonal squares. Four rows share a word.
inline void transposeBits(const Mask* rows, Mask* columns) {
    static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__);
    std::uint64_t words[4];
    std::memcpy(words, rows, sizeof words);
    const auto exchange = [](std::uint64_t& high, std::uint64_t& low, int shift,
                             std::uint64_t mask) {
        const std::uint64_t differ = (high >> shift ^ low) & mask;
        low ^= differ;
        high ^= differ << shift;
    };
    for (int i : {0, 1}) exchange(words[i], words[i + 2], 8, 0x00ff00ff00ff00ff);
    for (int i : {0, 2}) exchange(words[i], words[i + 1], 4, 0x0f0f0f0f0f0f0f0f);
    for (std::uint64_t& word : words) {
        exchange(word, word, 30, 0x00000000cccccccc);
        exchange(word, word, 15, 0x0000aaaa0000aaaa);
    }
    std::memcpy(columns, words, sizeof words);
}

/// Adds `sign` times the number of each row's bits within `among` to that row's sum.
inline void addCounts(const Mask* rows, Mask among, Index sign, Index* sums) {
    Mask counts[kPanel];
    for (int r = 0; r < kPanel; ++r) counts[r] = countBits(rows[r] & among);
    for (int r = 0; r < kPanel; ++r) sums[r] += sign * counts[r];
}

}  // namespace pyclust
