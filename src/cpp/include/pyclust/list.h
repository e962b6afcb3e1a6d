// ClusterList: numbered clusters, and what can be said about them.
#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "pyclust/assign.h"
#include "pyclust/pairs.h"

namespace pyclust {

/// How clusters are numbered. Labels that no frame has are dropped.
enum class Order {
    Size,        ///< by falling size, ties by first frame
    SizeStable,  ///< by falling size, ties by the label given (cpptraj)
    Given,       ///< by the label given (gmx)
};

/// The pairs that a statistic is taken over.
struct Scope {
    /// Whether frames that were sieved out and restored take part.
    bool restored = true;

    /// If the exact value needs more distances than this, it is estimated from a sample of about
    /// this many, though a sample has a floor of up to 256 a frame. 0 means no limit.
    Index maxPairs = 0;
    std::uint64_t seed = 0;
};

/// Distances between members of one cluster. The deviation is that of the population (over n).
struct Spread {
    std::vector<double> mean, deviation;  ///< for each cluster, over its pairs; 0 without a pair
    std::vector<double>
        frameMean;  ///< from each frame to the other members; NaN if it took no part
    bool estimated = false;
};

/// What a representative has the least of.
enum class Representative {
    Cumulative,  ///< summed distance to the other members in the Scope
    Centroid,    ///< distance to the centroid
};

/// Row-major clusters x count, best first and ties to the lowest frame.
struct Representatives {
    Index count = 0;
    std::vector<Index> frames;   ///< -1 where a cluster has too few
    std::vector<double> scores;  ///< NaN there; otherwise exact, even if the choice is estimated
    bool estimated = false;
};

/// The distance between two clusters: of their centroids, or the least, mean or largest of pairs.
enum class Between { Centroid, Single, Average, Complete };

struct Separation {
    std::vector<double> mean;  ///< from each cluster to the others; 0 for an only cluster
    bool estimated = false;
};

/// Noise is left out. A score that is not defined, as for a single cluster, is NaN.
struct Scores {
    double daviesBouldin;  ///< Davies and Bouldin, IEEE Trans. PAMI 1, 224 (1979)
    double pseudoF;        ///< Calinski and Harabasz, Commun. Stat. 3, 1 (1974)
    double explained;      ///< SSR/SST
    bool estimated;        ///< of daviesBouldin, and without centroids of the others too
};

/// Rousseeuw, J. Comput. Appl. Math. 20, 53 (1987). NaN throughout for a single cluster. The
/// deviation is that of a sample (over n - 1), and 0 for one value.
struct Silhouette {
    std::vector<double> frames;           ///< NaN for a frame that took no part or was not sampled
    std::vector<double> mean, deviation;  ///< for each cluster; NaN if it has no such value
    double overall = 0;                   ///< the mean over frames
    bool estimated = false;
};

/// The clusters of a metric's frames. Each statistic is computed when asked for, in parallel under
/// the pairs' context; what several share is kept. Ask for one at a time. Where the metric has no
/// centroids, each cluster's medoid stands in for its centroid, and is sought within `medoids`.
class ClusterList {
public:
    /// `labels` has one for every frame of pairs->dist(); a negative one is noise. Frames that are
    /// not in pairs->frames() count as restored. A matrix that `pairs` keeps is used.
    ClusterList(std::shared_ptr<ClusterPairs> pairs, const Labels& labels,
                Order order = Order::Size);
    ClusterList(ClusterList&&) noexcept;
    ClusterList& operator=(ClusterList&&) noexcept;
    ~ClusterList();

    /// The number of clusters.
    Index size() const;
    const Labels& labels() const;
    std::vector<Index> sizes() const;

    /// The label that each cluster was given.
    const std::vector<Index>& givenLabels() const;

    /// A cluster's frames, rising.
    std::vector<Index> members(Index cluster) const;

    /// A point of the metric for each cluster, end to end. Members are added in frame order.
    const std::vector<double>& centroids(const Scope& medoids = {});

    /// From each frame to its cluster's centroid; NaN for noise.
    const std::vector<double>& centroidDistances(const Scope& medoids = {});

    /// For each cluster, the mean of those distances.
    std::vector<double> scatter(const Scope& medoids = {});

    /// For each cluster, the largest of them. With centroids(), this is what assign() needs.
    std::vector<double> reach(const Scope& medoids = {});

    /// Puts new frames in these clusters, each of which reaches at least `leastReach`: a lone frame
    /// would otherwise accept only its own copy. Infinity leaves no noise.
    Assignment assign(const Frames& frames, double leastReach = 0);

    Representatives representatives(Representative rule = Representative::Cumulative,
                                    Index count = 1, const Scope& scope = {});
    Spread spread(const Scope& scope = {});
    Separation separation(Between between = Between::Centroid, const Scope& scope = {});

    /// The distances of all pairs of clusters. NaN for a cluster that has no frame that takes part.
    ClusterMatrix distances(Between between = Between::Centroid, bool restored = true);

    /// Restored frames always take part.
    Scores scores(const Scope& scope = {});

    /// `lone` is the value of a cluster's only frame: 0 in the paper, 1 in cpptraj.
    Silhouette silhouette(const Scope& scope = {}, double lone = 0);

    /// One pass over all pairs, after which the silhouette, the spread, cumulative representatives
    /// and the separation by `between` cost nothing. Without it, ask for the silhouette first.
    void prepare(Between between, bool restored = true);

private:
    struct State;
    std::unique_ptr<State> state_;
};

}  // namespace pyclust
