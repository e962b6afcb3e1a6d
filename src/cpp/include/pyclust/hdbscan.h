// Cluster_HDBSCAN: the clusters that last longest over all of DBSCAN's cutoffs.
#pragma once

#include <optional>
#include <vector>

#include "pyclust/algorithm.h"

namespace pyclust {

/// Campello, Moulavi and Sander, Proc. PAKDD 2013, 160. As in the paper, edges of equal length are
/// cut together, so the order of the frames plays no part.
class Cluster_HDBSCAN : public Algorithm {
public:
    struct Options {
        /// By default 1% of the frames, and at least 5.
        std::optional<Index> minClusterSize;

        /// A frame's core distance is to this nearest *other* frame. By default one less than
        /// minClusterSize, and at most 15 if that was not given either.
        std::optional<Index> minNeighbors;

        /// Choose the leaves of the tree, not the branches of most excess of mass.
        bool leaves = false;

        /// Whether the root may be chosen. It then takes every frame.
        bool allowSingleCluster = false;
    };

    struct Result {
        Labels labels;
        Index minClusterSize = 0, minNeighbors = 0;  ///< as used
        std::vector<float> coreDistances;
        std::vector<double> probabilities;  ///< of each frame's membership; 0 for noise
        std::vector<double> stabilities;    ///< of each cluster
        std::vector<Branch> tree;           ///< levels are distances
    };

    explicit Cluster_HDBSCAN(Options options);

    Labels run(ClusterPairs& pairs) const override { return solve(pairs).labels; }
    Result solve(ClusterPairs& pairs) const;

private:
    Options options_;
};

}  // namespace pyclust
