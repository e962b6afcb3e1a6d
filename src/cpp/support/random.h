// Ranmar: random numbers that are the same on every platform.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>

#include "pyclust/context.h"

namespace pyclust {

/// The generator of Marsaglia, Zaman and Tsang, Stat. Probab. Lett. 9, 35 (1990). One seed gives
/// the numbers that cpptraj draws from it under `random setdefault marsaglia`.
class Ranmar {
public:
    /// Throws InputError if the seed is negative.
    explicit Ranmar(std::int64_t seed) {
        if (seed < 0) throw InputError("a seed cannot be negative");
        const int ij = static_cast<int>(std::min<std::int64_t>(seed / 30081 + 1, 31328));
        const int kl = static_cast<int>(seed % 30081 + 1);
        int i = ij / 177 % 177 + 2, j = ij % 177 + 2, k = kl / 169 % 178 + 1, l = kl % 169;
        for (std::int32_t& word : lagged_) {
            for (int bit = 0; bit < kBits; ++bit) {
                const int m = i * j % 179 * k % 179;
                i = j;
                j = k;
                k = m;
                l = (53 * l + 1) % 169;
                word = 2 * word + (l * m % 64 >= 32 ? 1 : 0);
            }
        }
    }

    /// A multiple of 2^-24 in [0, 1).
    double uniform() {
        const std::int32_t word = (lagged_[front_] - lagged_[back_]) & kMask;
        lagged_[front_] = word;
        front_ = (front_ + 96) % 97;
        back_ = (back_ + 96) % 97;
        carry_ -= 7654321;
        if (carry_ < 0) carry_ += 16777213;
        return ((word - carry_) & kMask) / (kMask + 1.0);
    }

    /// A whole number from 0 to count - 1.
    Index below(Index count) { return static_cast<Index>(uniform() * static_cast<double>(count)); }

private:
    static constexpr int kBits = 24;
    static constexpr std::int32_t kMask = (1 << kBits) - 1;

    std::array<std::int32_t, 97> lagged_{};
    int front_ = 96, back_ = 32;
    std::int32_t carry_ = 362436;
};

}  // namespace pyclust
