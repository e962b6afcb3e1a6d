// Cluster_DBSCAN: dense regions, and noise between them.
#pragma once

#include <vector>

#include "pyclust/algorithm.h"

namespace pyclust {

/// Ester, Kriegel, Sander and Xu, Proc. KDD-96, 226. Clusters grow in the order of their first core
/// frames, and a border frame stays with the first that reaches it.
class Cluster_DBSCAN : public Algorithm {
public:
    struct Options {
        double cutoff = 0;

        /// So many *other* frames strictly within the cutoff make a core frame.
        Index minNeighbors = 4;

        /// Cpptraj: the frame that starts a cluster takes all its neighbours, even from an earlier
        /// cluster, and the cutoff is not rounded to float.
        Variant variant = Variant::Standard;
    };

    struct Result {
        Labels labels;
        std::vector<Index> neighborCounts;
    };

    explicit Cluster_DBSCAN(Options options);

    Labels run(ClusterPairs& pairs) const override { return solve(pairs).labels; }

    /// With `initial`, those clusters are kept and new ones grow from the frames that are noise.
    Result solve(ClusterPairs& pairs, const Labels& initial = {}) const;

private:
    Options options_;
};

/// For each of `ks`, every frame's distance to its k-th nearest other frame, in falling order:
/// row-major ks.size() x pairs.size(). The knee of such a curve is a good cutoff.
std::vector<float> kDistances(ClusterPairs& pairs, const std::vector<Index>& ks);

}  // namespace pyclust
