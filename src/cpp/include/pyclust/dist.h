// ClusterDist: a set of frames, and the distance between any two.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <vector>

#include "pyclust/context.h"

namespace pyclust {

/// Frames in a panel: the unit in which the kernels vectorise across frames.
inline constexpr int kPanel = 16;

/// Panels that hold `frames` frames.
constexpr Index panelsFor(Index frames) {
    return (frames + kPanel - 1) / kPanel;
}

/// A view of `count` packed panels, `stride` bytes apart.
struct Panels {
    const std::byte* data;
    Index count;
    std::size_t stride;

    const std::byte* operator[](Index panel) const { return data + panel * stride; }
};

/// Frames packed for one ClusterDist's kernel. Copies share their storage.
class Block {
public:
    Block() = default;
    Block(Index frames, std::size_t panelBytes);

    Index size() const { return size_; }
    Index panelCount() const { return panelsFor(size_); }
    Panels panels() const { return panels(0, panelCount()); }
    Panels panels(Index first, Index count) const {
        return {data_.get() + first * stride_, count, stride_};
    }
    std::byte* panel(Index index) { return data_.get() + index * stride_; }

private:
    Index size_ = 0;
    std::size_t stride_ = 0;
    std::shared_ptr<std::byte> data_;
};

class LowerBound;
struct FeatureSpace;

/// Frames under a metric. It is immutable, and every method may be called from many threads.
///
/// A *point* is dimension() doubles: a frame, a centroid, or a new frame to assign. The distance of
/// two points is the float that tile() gives. It is the same whichever comes first and whatever
/// else is in their panels, and exactly 0 for equal points.
class ClusterDist {
public:
    virtual ~ClusterDist() = default;

    /// The number of frames.
    virtual Index size() const = 0;

    /// The number of doubles in a point.
    virtual Index dimension() const = 0;

    /// Writes a frame as a point.
    virtual void point(Index frame, double* out) const = 0;

    /// The distance of two points in double precision. Far slower a pair than tile().
    virtual double distance(const double* a, const double* b) const = 0;

    // Tiles.

    /// Packs frames in the order given. The last panel is filled up with copies of the last frame.
    Block pack(const std::vector<Index>& frames, const Context& context) const;

    /// Packs `count` consecutive points. Throws InputError if one is not finite.
    Block packPoints(const double* points, Index count, const Context& context) const;

    /// Writes the distance of row r and column c to out[r * stride + c], for whole panels.
    virtual void tile(Panels rows, Panels columns, float* out, Index stride) const = 0;

    /// One panel against another, into 16 x 16 floats. Only rows whose bit is set need be written.
    virtual void tileRows(const std::byte* rows, std::uint16_t mask, const std::byte* columns,
                          float* out) const;

    /// The size of a packed panel: a multiple of 64.
    virtual std::size_t panelBytes() const = 0;

    /// Puts a point in one lane of a panel.
    virtual void packLane(const double* point, int lane, std::byte* panel) const = 0;

    // Centroids.

    /// False where points cannot be averaged: the methods below then throw InputError.
    virtual bool hasCentroids() const { return true; }

    /// The number of doubles in a running sum of points. An empty sum is all zeros.
    virtual Index sumSize() const { return dimension(); }

    /// Adds a point to a running sum (sign 1) or takes it out (sign -1). Coordinates are fitted
    /// onto the sum first, and periodic features are summed as sines and cosines.
    virtual void add(const double* point, double sign, double* sum) const = 0;

    /// The centroid of the `count` points in a running sum.
    virtual void mean(const double* sum, Index count, double* out) const;

    /// The centroid of `count` frames, added in the order given.
    std::vector<double> centroid(const Index* frames, Index count) const;

    // What the searches can use to skip pairs.

    /// A cheap lower bound on this distance, or null.
    virtual std::unique_ptr<LowerBound> lowerBound(const Context& context) const;

    /// The axes along which a k-d tree may split the points, or null.
    virtual const FeatureSpace* featureSpace() const { return nullptr; }
};

}  // namespace pyclust
