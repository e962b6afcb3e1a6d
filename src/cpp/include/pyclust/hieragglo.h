// Cluster_HierAgglo: bottom-up hierarchical clustering.
#pragma once

#include <optional>
#include <vector>

#include "pyclust/algorithm.h"

namespace pyclust {

/// The distance of two clusters. Heights are SciPy's; Ward, J. Am. Stat. Assoc. 58, 236 (1963).
enum class Linkage { Single, Average, Complete, Ward };

/// Every merge down to one cluster. It may be cut any number of times, each in O(frames).
struct Dendrogram {
    /// The clusters before the first merge: for each frame its cluster's first frame, or kNoise.
    Labels start;

    /// In order: the first frames of the two clusters, and their distance.
    std::vector<Edge> merges;

    /// The clusters after the first `count` merges, numbered by first frame.
    Labels cut(Index count) const;
};

/// Merges the two closest clusters until a count or a distance is reached, whichever comes first.
///
/// Single linkage reads the spanning tree, in memory linear in the frames. The others, and any
/// restart, work in place in one matrix (Muellner, arXiv:1109.2378), where of equally close pairs
/// the one with the lowest first frames merges first.
class Cluster_HierAgglo : public Algorithm {
public:
    struct Options {
        std::optional<Index> clusters;
        std::optional<double> cutoff;  ///< merges are strictly below it
        Linkage linkage = Linkage::Average;

        /// Cpptraj: a merge at exactly the cutoff is made, ties are cpptraj's (so single linkage
        /// holds the matrix too), and more clusters than frames is no error.
        Variant variant = Variant::Standard;
    };

    struct Result {
        Labels labels;
        Dendrogram dendrogram;

        /// Cpptraj only: for each cluster, its mean linkage distance to the others.
        std::vector<double> meanLinkage;
    };

    explicit Cluster_HierAgglo(Options options);

    void check(Index frames, bool hasCentroids) const override;
    Labels run(ClusterPairs& pairs) const override { return solve(pairs).labels; }

    /// With `initial`, merging goes on from those clusters, and their noise stays noise.
    Result solve(ClusterPairs& pairs, const Labels& initial = {}) const;

    /// Cuts a dendrogram of the same linkage where these options say.
    Labels cut(const Dendrogram& dendrogram) const;

private:
    bool stops(Index clusters, float height) const;

    /// False if it met a tie that calls for cpptraj's slower way, which was not asked for.
    bool mergeAll(ClusterPairs& pairs, bool cpptrajTies, Result& result) const;

    Options options_;
};

}  // namespace pyclust
