// ClusterSieve: cluster some of the frames, then give the rest to those clusters.
#pragma once

#include <limits>
#include <memory>
#include <vector>

#include "pyclust/dist.h"

namespace pyclust {

/// How a frame that was sieved out gets its cluster. Only the cluster with the nearest centroid is
/// considered; without centroids, the nearest medoid. "Within" is strictly below.
enum class Restore {
    Closest,       ///< always (cpptraj's closestcentroid)
    NearCentroid,  ///< if the centroid is within the cutoff, else noise (sievetocentroid)
    NearMember,    ///< if the centroid or a member is within the cutoff, else noise (sievetoframe)
};

/// The frames that a method sees, out of total(). Pass frames() as PairOptions::frames.
class ClusterSieve {
public:
    /// Keeps the `frames` given, which must rise.
    ClusterSieve(Index total, std::vector<Index> frames);

    /// Keeps frames 0, step, 2 step, ...
    static ClusterSieve regular(Index total, Index step);

    /// Keeps ceil(total / step) frames: those that cpptraj draws with RANMAR from this seed.
    static ClusterSieve random(Index total, Index step, Index seed);

    Index total() const { return total_; }
    const std::vector<Index>& frames() const { return frames_; }

    /// From a label for each kept frame, a label for every frame of `dist`. The centroids are those
    /// of the kept frames, and do not move. Of equally near ones the lowest label wins.
    Labels restore(std::shared_ptr<const ClusterDist> dist, const Labels& labels,
                   Restore rule = Restore::Closest,
                   double cutoff = std::numeric_limits<double>::infinity(),
                   const Context& context = {}) const;

private:
    Index total_;
    std::vector<Index> frames_;
};

}  // namespace pyclust
