#include "cluster/moving_points.h"

#include <algorithm>
#include <limits>

#include "cluster/common.h"
#include "support/memory.h"

namespace pyclust {
namespace {

constexpr Index kTile = kPanel * kPanel;

/// Far wider than the error of a tile's float, relative to the distance.
constexpr double kCloseCall = 1e-4;

/// The first of the least of some values, and the next least. It has no branch to mispredict.
struct Lowest {
    explicit Lowest(const std::vector<double>& values) {
        for (Index at = 0; at < sizeOf(values); ++at) {
            place += (values[at] < least) * (at - place);
            next = std::min(next, std::max(least, values[at]));
            least = std::min(least, values[at]);
        }
    }

    Index place = 0;
    double least = std::numeric_limits<double>::infinity(), next = least;
};

}  // namespace

MovingPoints::MovingPoints(ClusterPairs& pairs)
    : pairs_(pairs), dist_(pairs.dist()), frame_(dist_.dimension()) {}

double* MovingPoints::edit(Index point) {
    if (point == size()) {
        isStale_.push_back(false);
        values_.resize(size() * dist_.dimension());
        drifts_.push_back(0);
    }
    drifts_[point] = -1;
    if (!isStale_[point]) stale_.push_back(point);
    isStale_[point] = true;
    return values_.data() + point * dist_.dimension();
}

void MovingPoints::clear() {
    values_.clear();
    packed_.clear();
    drifts_.clear();
    isStale_.clear();
    stale_.clear();
    panels_.clear();
    first_ = end_ = 0;
}

void MovingPoints::packStale() {
    const Index dimension = dist_.dimension();
    while (sizeOf(panels_) < panelsFor(size())) {
        const double* first = &values_[sizeOf(panels_) * kPanel * dimension];
        panels_.push_back(dist_.packPoints(first, 1, pairs_.context()));
    }
    if (dist_.featureSpace()) packed_.resize(values_.size());
    for (const Index point : stale_) {
        if (!packed_.empty()) {
            std::copy_n(&values_[point * dimension], dimension, &packed_[point * dimension]);
        }
        dist_.packLane(&values_[point * dimension], static_cast<int>(point % kPanel),
                       panels_[point / kPanel].panel(0));
        isStale_[point] = false;
    }
    stale_.clear();
}

/// The panel that holds the frames from `frame` to end_. Features are cheaper to pack than to keep.
const std::byte* MovingPoints::panelOf(Index frame) {
    if (!dist_.featureSpace()) {
        if (frames_.size() == 0) {
            const double bytes = static_cast<double>(dist_.panelBytes()) * panelsFor(pairs_.size());
            requireMemory(pairs_.context(), bytes, "comparing frames with centroids");
            frames_ = dist_.pack(pairs_.frames(), pairs_.context());
        }
        return frames_.panel(frame / kPanel);
    }
    if (frames_.size() == 0) frames_ = dist_.pack({pairs_.frames()[frame]}, pairs_.context());
    for (; frame < std::min(end_, pairs_.size()); ++frame) {
        dist_.point(pairs_.frames()[frame], frame_.data());
        dist_.packLane(frame_.data(), static_cast<int>(frame % kPanel), frames_.panel(0));
    }
    return frames_.panel(0);
}

/// How far a stale point can be from where the tiles have it.
inline double MovingPoints::drift(Index point) {
    const Index at = point * dist_.dimension();
    if (!hasTiles_ || at >= sizeOf(packed_)) return std::numeric_limits<double>::infinity();
    if (drifts_[point] < 0) drifts_[point] = dist_.distance(&packed_[at], &values_[at]);
    return drifts_[point];
}

void MovingPoints::computeTiles(Index frame) {
    // Frames that come in order share a tile. A frame out of order gets one row, and packing for
    // that alone pays only when many points are stale.
    const bool inOrder = frame == end_;
    const int lane = static_cast<int>(frame % kPanel);
    first_ = frame;
    end_ = inOrder ? frame - lane + kPanel : frame + 1;
    if (inOrder || sizeOf(stale_) > kPanel) packStale();
    hasTiles_ = sizeOf(stale_) < size();
    if (!hasTiles_) return;

    const std::byte* frames = panelOf(frame);
    const auto rows = static_cast<std::uint16_t>((inOrder ? 0xffff : 1) << lane);
    tiles_.resize(panels_.size() * kTile);
    for (Index panel = 0; panel < sizeOf(panels_); ++panel) {
        dist_.tileRows(frames, rows, panels_[panel].panel(0), &tiles_[panel * kTile]);
    }
}

std::pair<Index, double> MovingPoints::nearest(Index frame) {
    if (frame < first_ || frame >= end_) computeTiles(frame);
    dist_.point(pairs_.frames()[frame], frame_.data());
    const auto exact = [&](Index point) {
        return dist_.distance(frame_.data(), &values_[point * dist_.dimension()]);
    };
    const Index tiled = hasTiles_ ? std::min(size(), sizeOf(panels_) * kPanel) : 0;
    distances_.resize(size());
    for (Index first = 0; first < tiled; first += kPanel) {
        std::copy_n(&tiles_[first * kPanel + frame % kPanel * kPanel],
                    std::min<Index>(kPanel, tiled - first), &distances_[first]);
    }
    std::fill(distances_.begin() + tiled, distances_.end(), 0.0);

    // By the triangle inequality, a stale point that is left unmeasured is beyond every close call.
    Lowest lowest(distances_);
    const double bound = lowest.least + (isStale_[lowest.place] ? drift(lowest.place) : 0);
    bool rivals = false;
    for (const Index point : stale_) {
        if (distances_[point] > (bound + drift(point)) * (1 + 2 * kCloseCall)) continue;
        distances_[point] = exact(point);
        rivals |= point != lowest.place;
    }
    if (rivals || distances_[lowest.place] >= lowest.next) lowest = Lowest(distances_);

    const double limit = distances_[lowest.place] * (1 + kCloseCall);
    if (lowest.next <= limit) {
        for (Index point = 0; point < size(); ++point) {
            if (distances_[point] <= limit) distances_[point] = exact(point);
        }
        lowest = Lowest(distances_);
    }
    return {lowest.place, distances_[lowest.place]};
}

}  // namespace pyclust
