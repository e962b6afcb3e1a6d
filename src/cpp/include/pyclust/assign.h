// Putting new frames into clusters that exist.
#pragma once

#include <vector>

#include "pyclust/dist.h"
#include "pyclust/frames.h"

namespace pyclust {

/// Clusters without their frames: plain numbers that can be stored.
struct Centres {
    std::vector<double> points;  ///< a point of the metric for each cluster, end to end
    std::vector<double> reach;   ///< the largest distance at which a frame fits; may be infinite
};

struct Assignment {
    Labels labels;                  ///< kNoise for a frame that fits no cluster
    std::vector<double> distances;  ///< to that cluster's centre; for noise, to the nearest centre
};

/// Gives each frame of `dist` to the nearest centre that reaches it, ties to the lowest. `dist`
/// must be the same kind of metric, with the same options, as that which the centres came from.
Assignment assign(const ClusterDist& dist, const Centres& centres, const Context& context = {});

/// The same for other frames than the metric's own. Each row is one of its points.
Assignment assign(const ClusterDist& dist, const Frames& frames, const Centres& centres,
                  const Context& context = {});

}  // namespace pyclust
