#include "pyclust/kmeans.h"

#include <cmath>

#include "cluster/centroids.h"
#include "cluster/common.h"
#include "cluster/kmeans_cpptraj.h"
#include "support/parallel.h"
#include "support/random.h"

namespace pyclust {
namespace {

double square(double value) {
    return value * value;
}

/// Frames drawn in proportion to the square of `nearest`; none if that is 0 everywhere.
std::vector<Index> drawFar(const std::vector<float>& nearest, Index count, Ranmar& random) {
    std::vector<double> running;
    running.reserve(nearest.size());
    double total = 0;
    for (const float distance : nearest) running.push_back(total += square(distance));
    std::vector<Index> drawn;
    while (total > 0 && sizeOf(drawn) < count) {
        const double target = random.uniform() * total;
        drawn.push_back(std::upper_bound(running.begin(), running.end(), target) - running.begin());
    }
    return drawn;
}

/// Greedy k-means++: of a few frames drawn far from the centres so far, keeps the one that lowers
/// the sum of squares most. Returns the frames that it added to `centres`.
std::vector<Index> addSeeds(ClusterPairs& pairs, const Cluster_Kmeans::Options& options,
                            std::vector<double>& centres) {
    const Index frames = pairs.size(), dimension = pairs.dist().dimension();
    const Index trials = 2 + static_cast<Index>(std::log(static_cast<double>(options.clusters)));
    Ranmar random(options.seed);
    std::vector<Index> seeds;
    if (centres.empty()) {
        seeds.push_back(random.below(frames));
        centres = pointsOf(pairs, seeds);
    }
    auto nearest = pairs.nearestCentre(centres.data(), sizeOf(centres) / dimension).distances;
    Progress progress(pairs.context(), "choosing seeds");
    for (Index count = sizeOf(centres) / dimension; count < options.clusters; ++count) {
        const std::vector<Index> drawn = drawFar(nearest, trials, random);
        if (drawn.empty()) break;
        const std::vector<double> points = pointsOf(pairs, drawn);
        const std::vector<float> distances = pairs.toCentres(points.data(), trials);
        std::vector<double> sums(trials);
        for (Index frame = 0; frame < frames; ++frame) {
            for (Index trial = 0; trial < trials; ++trial) {
                sums[trial] += square(std::min(nearest[frame], distances[frame * trials + trial]));
            }
        }
        const Index best = std::min_element(sums.begin(), sums.end()) - sums.begin();
        for (Index frame = 0; frame < frames; ++frame) {
            nearest[frame] = std::min(nearest[frame], distances[frame * trials + best]);
        }
        seeds.push_back(drawn[best]);
        const auto point = points.begin() + best * dimension;
        centres.insert(centres.end(), point, point + dimension);
        progress.update(static_cast<double>(count) / options.clusters);
    }
    return seeds;
}

/// Gives each empty cluster the frame farthest from its centre that another cluster can spare.
void refillEmpty(Nearest& nearest, Index clusters) {
    Labels& labels = nearest.frames;
    std::vector<Index> sizes = clusterSizes(labels);
    sizes.resize(clusters);
    if (std::find(sizes.begin(), sizes.end(), 0) == sizes.end()) return;
    std::vector<Index> spare = orderBy(nearest.distances);
    for (Index cluster = 0; cluster < clusters; ++cluster) {
        for (; sizes[cluster] == 0 && !spare.empty(); spare.pop_back()) {
            const Index frame = spare.back();
            if (sizes[labels[frame]] < 2 || nearest.distances[frame] == 0) continue;
            --sizes[labels[frame]];
            ++sizes[labels[frame] = cluster];
        }
    }
}

void lloyd(ClusterPairs& pairs, const Cluster_Kmeans::Options& options, Centroids& clusters,
           Cluster_Kmeans::Result& result) {
    std::vector<double> centres = clusters.points();
    result.seeds = addSeeds(pairs, options, centres);
    Progress progress(pairs.context(), "k-means");
    for (Index pass = 0; pass < options.maxIterations; ++pass) {
        const Index count = sizeOf(centres) / pairs.dist().dimension();
        Nearest nearest = pairs.nearestCentre(centres.data(), count);
        refillEmpty(nearest, count);
        result.changes.push_back(clusters.assign(nearest.frames));
        clusters.dropEmpty();
        if (result.changes.back() == 0) break;
        centres = clusters.points();
        progress.update(static_cast<double>(pass) / options.maxIterations);
    }
}

/// Turns all but the `count` largest clusters into noise.
Labels keepLargest(Labels labels, Index count) {
    if (sizeOf(clusterSizes(labels)) <= count) return labels;
    sortBySize(labels);
    std::replace_if(labels.begin(), labels.end(), [&](Index c) { return c >= count; }, kNoise);
    return labels;
}

}  // namespace

Cluster_Kmeans::Cluster_Kmeans(Options options) : options_(options) {
    requireAtLeast(options.clusters, 1, "the number of clusters");
    requireAtLeast(options.seed, 0, "the seed");
    requireAtLeast(options.maxIterations, 1, "the number of iterations");
    requireVariant(options.variant, Variant::Cpptraj, "k-means");
    if (options.shuffle && options.variant != Variant::Cpptraj) {
        throw InputError("only the 'cpptraj' variant of k-means can shuffle its frames");
    }
}

void Cluster_Kmeans::check(Index frames, bool hasCentroids) const {
    requireCentroids(hasCentroids, "k-means");
    requireFrames(options_.clusters, frames);
}

Cluster_Kmeans::Result Cluster_Kmeans::solve(ClusterPairs& pairs, const Labels& initial) const {
    check(pairs.size(), pairs.dist().hasCentroids());
    Centroids clusters(pairs);
    if (!initial.empty()) {
        clusters.assign(keepLargest(checkedLabels(initial, pairs.size()), options_.clusters));
    }
    Result result;
    const auto refine = options_.variant == Variant::Cpptraj ? kmeansAsCpptraj : lloyd;
    refine(pairs, options_, clusters, result);
    result.labels = clusters.labels();
    result.centres = clusters.points();
    return result;
}

}  // namespace pyclust
