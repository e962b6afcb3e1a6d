#include "cluster/moving_points.h"

#include "cluster/common.h"
#include "support/memory.h"

namespace pyclust {
namespace {

constexpr Index kTile = kPanel * kPanel;

/// Far wider than the error of a tile's float, relative to the distance.
constexpr double kCloseCall = 1e-4;

}  // namespace

MovingPoints::MovingPoints(ClusterPairs& pairs)
    : pairs_(pairs), dist_(pairs.dist()), frame_(dist_.dimension()) {}

double* MovingPoints::edit(Index point) {
    if (point == size()) {
        isStale_.push_back(false);
        values_.resize(size() * dist_.dimension());
    }
    if (!isStale_[point]) stale_.push_back(point);
    isStale_[point] = true;
    return values_.data() + point * dist_.dimension();
}

void MovingPoints::clear() {
    values_.clear();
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
    for (const Index point : stale_) {
        dist_.packLane(&values_[point * dimension], static_cast<int>(point % kPanel),
                       panels_[point / kPanel].panel(0));
        isStale_[point] = false;
    }
    stale_.clear();
}

void MovingPoints::computeTiles(Index frame) {
    // Frames that come in order share a tile. A frame out of order gets one row, and packing for
    // that alone pays only when many points are stale.
    const bool inOrder = frame == end_;
    const int lane = static_cast<int>(frame % kPanel);
    first_ = frame;
    end_ = inOrder ? frame - lane + kPanel : frame + 1;
    if (inOrder || sizeOf(stale_) > kPanel) packStale();
    if (sizeOf(stale_) == size()) return;

    if (frames_.size() == 0) {
        const double bytes = static_cast<double>(dist_.panelBytes()) * panelsFor(pairs_.size());
        requireMemory(pairs_.context(), bytes, "comparing frames with centroids");
        frames_ = dist_.pack(pairs_.frames(), pairs_.context());
    }
    const auto rows = static_cast<std::uint16_t>((inOrder ? 0xffff : 1) << lane);
    tiles_.resize(panels_.size() * kTile);
    for (Index panel = 0; panel < sizeOf(panels_); ++panel) {
        dist_.tileRows(frames_.panel(frame / kPanel), rows, panels_[panel].panel(0),
                       &tiles_[panel * kTile]);
    }
}

std::pair<Index, double> MovingPoints::nearest(Index frame) {
    if (frame < first_ || frame >= end_) computeTiles(frame);
    dist_.point(pairs_.frames()[frame], frame_.data());
    const auto exact = [&](Index point) {
        return dist_.distance(frame_.data(), &values_[point * dist_.dimension()]);
    };
    distances_.resize(size());
    for (Index point = 0; point < size(); ++point) {
        const Index at = point / kPanel * kTile + frame % kPanel * kPanel + point % kPanel;
        distances_[point] = isStale_[point] ? exact(point) : tiles_[at];
    }
    const double limit = *std::min_element(distances_.begin(), distances_.end()) * (1 + kCloseCall);
    const auto isClose = [&](double distance) { return distance <= limit; };
    if (std::count_if(distances_.begin(), distances_.end(), isClose) > 1) {
        for (Index point = 0; point < size(); ++point) {
            if (isClose(distances_[point])) distances_[point] = exact(point);
        }
    }
    const auto best = std::min_element(distances_.begin(), distances_.end());
    return {best - distances_.begin(), *best};
}

}  // namespace pyclust
