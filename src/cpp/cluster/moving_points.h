// MovingPoints: the nearest of some points that change between one frame and the next.
#pragma once

#include <utility>
#include <vector>

#include "pyclust/pairs.h"

namespace pyclust {

/// One tile compares a panel of frames with the points as they were last packed. The few points
/// that have changed since are measured one by one, unless they have drifted too little to matter.
class MovingPoints {
public:
    explicit MovingPoints(ClusterPairs& pairs);

    Index size() const { return static_cast<Index>(isStale_.size()); }
    const std::vector<double>& values() const { return values_; }

    /// Where to write a point. One past the last adds a point.
    double* edit(Index point);

    void clear();

    /// The first of the points nearest to a frame, and its distance. There must be a point. Close
    /// calls are settled in double precision.
    std::pair<Index, double> nearest(Index frame);

private:
    void packStale();
    const std::byte* panelOf(Index frame);
    void computeTiles(Index frame);
    double drift(Index point);

    ClusterPairs& pairs_;
    const ClusterDist& dist_;
    std::vector<double> values_, frame_, distances_;
    std::vector<double> packed_;  // the values in panels_; kept for features only
    std::vector<double> drifts_;  // from those; negative until measured
    std::vector<char> isStale_;
    std::vector<Index> stale_;
    std::vector<Block> panels_;
    Block frames_;
    std::vector<float> tiles_;  // one for each of panels_
    bool hasTiles_ = false;
    Index first_ = 0, end_ = 0;  // the frames that tiles_ covers
};

}  // namespace pyclust
