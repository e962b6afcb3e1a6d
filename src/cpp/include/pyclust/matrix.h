// ClusterMatrix: the distances of all pairs.
#pragma once

#include <memory>
#include <string>

#include "pyclust/context.h"

namespace pyclust {

/// The upper triangle of a symmetric matrix as floats, row by row and without the diagonal: SciPy's
/// condensed form, and cpptraj's file order. It can be moved, but never copied by accident.
class ClusterMatrix {
public:
    /// A matrix of zeros in memory.
    explicit ClusterMatrix(Index frames);

    /// Borrows pairCount(frames) values. `owner`, if given, is held as long as the matrix lives.
    ClusterMatrix(float* values, Index frames, std::shared_ptr<void> owner = {});

    /// A matrix in a temporary file in `folder`, which is gone when the matrix is. The space is
    /// reserved at once, so a full disk is an InputError here and not a crash later.
    static ClusterMatrix mapped(Index frames, const std::string& folder);

    ClusterMatrix(ClusterMatrix&&) = default;
    ClusterMatrix& operator=(ClusterMatrix&&) = default;

    static constexpr Index pairCount(Index frames) { return frames * (frames - 1) / 2; }

    /// The number of frames.
    Index size() const { return size_; }
    bool isMapped() const { return mapped_; }
    float* data() { return data_; }
    const float* data() const { return data_; }

    /// Where the pair i < j is in data().
    Index offset(Index i, Index j) const { return i * (2 * size_ - i - 3) / 2 + j - 1; }

    /// The distance of any two frames.
    float operator()(Index i, Index j) const {
        return i == j ? 0.0f : data_[i < j ? offset(i, j) : offset(j, i)];
    }

    /// Throws InputError naming the first pair that is negative or not finite.
    void check() const;

private:
    float* data_;
    Index size_;
    bool mapped_ = false;
    std::shared_ptr<void> owner_;
};

}  // namespace pyclust
