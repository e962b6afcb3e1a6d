// Cluster_Kmeans: each frame belongs to the nearest of k centroids.
#pragma once

#include <cstdint>
#include <vector>

#include "pyclust/algorithm.h"

namespace pyclust {

/// Lloyd, IEEE Trans. Inf. Theory 28, 129 (1982), from the greedy k-means++ seeds of Arthur and
/// Vassilvitskii, Proc. SODA 2007, 1027. It needs centroids, and no matrix. With fewer distinct
/// frames than `clusters` it gives fewer clusters.
class Cluster_Kmeans : public Algorithm {
public:
    struct Options {
        Index clusters = 0;
        std::int64_t seed = 0;
        Index maxIterations = 100;

        /// Cpptraj: seeds are the farthest pair and then the frames farthest from all seeds, and
        /// centroids follow each frame as it moves.
        Variant variant = Variant::Standard;

        /// Cpptraj only: visit the frames in a new random order in each pass.
        bool shuffle = false;
    };

    struct Result {
        Labels labels;
        std::vector<double> centres;  ///< a point for each cluster
        std::vector<Index> seeds;     ///< the frames that new clusters started from
        std::vector<Index> changes;   ///< for each pass, the frames that changed cluster
    };

    explicit Cluster_Kmeans(Options options);

    void check(Index frames, bool hasCentroids) const override;
    Labels run(ClusterPairs& pairs) const override { return solve(pairs).labels; }

    /// With `initial`, it starts from those clusters: it drops the smallest if there are too many,
    /// and seeds new ones if there are too few.
    Result solve(ClusterPairs& pairs, const Labels& initial = {}) const;

private:
    Options options_;
};

}  // namespace pyclust
