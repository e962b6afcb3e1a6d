// Frames: the numbers that a metric reads.
#pragma once

#include <memory>
#include <vector>

#include "pyclust/context.h"

namespace pyclust {

/// size() rows of width() floats or doubles: x, y, z of each atom, or features. Copies are cheap.
class Frames {
public:
    /// No rows yet; append() adds them.
    explicit Frames(Index width);

    /// Borrows the caller's rows, which must stay unchanged while anything made from them lives.
    /// `owner`, if given, is held for that long.
    Frames(const float* rows, Index size, Index width, std::shared_ptr<const void> owner = {});
    Frames(const double* rows, Index size, Index width, std::shared_ptr<const void> owner = {});

    /// Copies one row in. Rows are held in the precision of the first. Earlier copies of this
    /// object, and metrics made from them, do not see the new row.
    void append(const float* row);
    void append(const double* row);

    Index size() const { return size_; }
    Index width() const { return width_; }

    /// Writes a row as doubles.
    void row(Index frame, double* out) const;

    /// Throws InputError if there are no rows, or naming the first row that is not finite.
    void check() const;

private:
    template <typename Stored, typename Given>
    void appendAs(const Given* row);

    const void* data_ = nullptr;
    Index size_ = 0;
    Index width_ = 0;
    bool doubles_ = false;
    std::shared_ptr<const void> owner_;
    std::shared_ptr<void> grown_;
};

}  // namespace pyclust
