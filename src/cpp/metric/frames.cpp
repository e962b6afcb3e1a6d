#include "pyclust/frames.h"

#include <algorithm>
#include <cmath>
#include <string>
#include <type_traits>
#include <utility>

namespace pyclust {
namespace {

// Squares of larger numbers, summed, would overflow a float.
constexpr double kLargest = 1e15;

template <typename T>
bool usable(const T* values, Index count) {
    int bad = 0;
    for (Index i = 0; i < count; ++i) bad |= !(std::abs(values[i]) < static_cast<T>(kLargest));
    return !bad;
}

}  // namespace

Frames::Frames(Index width) : width_(width) {
    if (width < 1) throw InputError("a frame needs at least one atom or feature");
}

Frames::Frames(const float* rows, Index size, Index width, std::shared_ptr<const void> owner)
    : Frames(width) {
    if (size < 0 || (size > 0 && !rows)) throw InputError("frames need a buffer and a count");
    data_ = rows;
    size_ = size;
    owner_ = std::move(owner);
}

Frames::Frames(const double* rows, Index size, Index width, std::shared_ptr<const void> owner)
    : Frames(reinterpret_cast<const float*>(rows), size, width, std::move(owner)) {
    doubles_ = true;
}

template <typename Stored, typename Given>
void Frames::appendAs(const Given* row) {
    using Store = std::vector<Stored>;
    if (grown_.use_count() != 1) {  // borrowed, or shared with a copy that must not change
        const auto* old = static_cast<const Stored*>(data_);
        grown_ = std::make_shared<Store>(old, old + size_ * width_);
        owner_.reset();
    }
    auto& store = *static_cast<Store*>(grown_.get());
    store.resize(store.size() + width_);
    std::transform(row, row + width_, store.end() - width_,
                   [](Given value) { return static_cast<Stored>(value); });
    data_ = store.data();
    doubles_ = std::is_same_v<Stored, double>;
    ++size_;
}

void Frames::append(const float* row) {
    doubles_&& size_ > 0 ? appendAs<double>(row) : appendAs<float>(row);
}

void Frames::append(const double* row) {
    doubles_ || size_ == 0 ? appendAs<double>(row) : appendAs<float>(row);
}

void Frames::row(Index frame, double* out) const {
    if (doubles_) {
        std::copy_n(static_cast<const double*>(data_) + frame * width_, width_, out);
    } else {
        std::copy_n(static_cast<const float*>(data_) + frame * width_, width_, out);
    }
}

void Frames::check() const {
    if (size_ == 0) throw InputError("there are no frames to work on");
    for (Index frame = 0; frame < size_; ++frame) {
        if (doubles_ ? usable(static_cast<const double*>(data_) + frame * width_, width_)
                     : usable(static_cast<const float*>(data_) + frame * width_, width_)) {
            continue;
        }
        throw InputError("frame " + std::to_string(frame) +
                         " holds NaN, an infinity or a number beyond 1e15: leave that frame out");
    }
}

}  // namespace pyclust
