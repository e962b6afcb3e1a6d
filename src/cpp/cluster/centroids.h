// Centroids: labels, and the centroids that follow them. For k-means and ART-2'.
#pragma once

#include <utility>
#include <vector>

#include "cluster/moving_points.h"
#include "pyclust/pairs.h"

namespace pyclust {

class Centroids {
public:
    /// Starts with no cluster, and every frame as noise.
    explicit Centroids(ClusterPairs& pairs);

    Index count() const { return static_cast<Index>(sizes_.size()); }
    const Labels& labels() const { return labels_; }
    const std::vector<Index>& sizes() const { return sizes_; }

    /// A point for each cluster; that of an empty cluster means nothing.
    const std::vector<double>& points() const { return points_.values(); }
    std::pair<Index, double> nearest(Index frame) { return points_.nearest(frame); }

    /// Moves one frame to a cluster, to a new one (count()) or to kNoise.
    void move(Index frame, Index cluster);

    /// Moves every frame, in parallel. Returns how many changed cluster.
    Index assign(const Labels& labels);

    /// Removes the empty clusters, keeping the others' order.
    void dropEmpty();

private:
    void grow(Index clusters);
    double* sum(Index cluster) { return sums_.data() + cluster * dist_.sumSize(); }

    ClusterPairs& pairs_;
    const ClusterDist& dist_;
    Labels labels_;
    std::vector<Index> sizes_;
    std::vector<double> sums_, frame_;
    MovingPoints points_;
};

/// Some frames of `pairs` as points, end to end.
std::vector<double> pointsOf(const ClusterPairs& pairs, const std::vector<Index>& frames);

}  // namespace pyclust
