// Cluster_ART2: centroids, as many as a radius calls for.
#pragma once

#include <vector>

#include "pyclust/algorithm.h"

namespace pyclust {

/// ART-2' of Karpen, Tobias and Brooks, Biochemistry 32, 412 (1993), as in CHARMM. Each frame in
/// turn joins the nearest centre if that is at most `radius` away, and founds a cluster if not.
/// In the first pass centres follow each new member. In later ones, and when starting centres are
/// given, they stay put until the pass ends; a centre that drew no frame is then dropped.
class Cluster_ART2 : public Algorithm {
public:
    struct Options {
        double radius = 0;
        Index maxClusters = 50;  ///< once there are so many, a frame joins the nearest however far
        Index maxIterations = 20;
        double tolerance = 0.001;     ///< it stops when the centres' RMS shift is below this
        std::vector<double> centres;  ///< points to start from, end to end
    };

    struct Result {
        Labels labels;
        std::vector<double> centres;      ///< a point for each cluster: its members' centroid
        std::vector<float> distances;     ///< of each frame to its centre
        std::vector<Index> withinRadius;  ///< for each centre, frames of any cluster that near
        Index iterations = 0;
        bool converged = false;
        double shift = 0;    ///< in the last pass; infinite if clusters came or went
        Index overflow = 0;  ///< frames that maxClusters forced into a cluster in the last pass
    };

    explicit Cluster_ART2(Options options);

    void check(Index frames, bool hasCentroids) const override;
    Labels run(ClusterPairs& pairs) const override { return solve(pairs).labels; }

    /// With `initial`, the centroids of those clusters take the place of Options::centres.
    Result solve(ClusterPairs& pairs, const Labels& initial = {}) const;

private:
    Options options_;
};

}  // namespace pyclust
