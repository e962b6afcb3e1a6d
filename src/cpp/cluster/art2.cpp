#include "pyclust/art2.h"

#include <cmath>

#include "cluster/centroids.h"
#include "cluster/common.h"
#include "support/parallel.h"

namespace pyclust {
namespace {

using Options = Cluster_ART2::Options;
using Result = Cluster_ART2::Result;

bool isBeyond(double distance, const Options& options) {
    return static_cast<float>(distance) > static_cast<float>(options.radius);
}

/// The first pass, in which a centre follows each new member. Returns the overflow.
Index learn(ClusterPairs& pairs, const Options& options, Centroids& clusters) {
    Progress progress(pairs.context(), "learning centres");
    Index overflow = 0;
    clusters.move(0, 0);
    for (Index frame = 1; frame < pairs.size(); ++frame) {
        const auto [cluster, distance] = clusters.nearest(frame);
        const bool beyond = isBeyond(distance, options);
        const bool founds = beyond && clusters.count() < options.maxClusters;
        overflow += beyond && !founds;
        clusters.move(frame, founds ? clusters.count() : cluster);
        if (frame % 64 == 0) progress.update(static_cast<double>(frame) / pairs.size());
    }
    return overflow;
}

/// Lets frames beyond the radius of all `count` centres found new ones. A new centre stays on its
/// founder and competes for the later frames only, so several are tried in one search.
void foundClusters(ClusterPairs& pairs, const Options& options, Index count, Nearest& nearest) {
    const Index frames = pairs.size();
    for (Index next = 0; count < options.maxClusters;) {
        std::vector<Index> tried;
        for (; next < frames && sizeOf(tried) < kPanel; ++next) {
            if (isBeyond(nearest.distances[next], options)) tried.push_back(next);
        }
        if (tried.empty()) return;
        const Index width = sizeOf(tried);
        const std::vector<float> distances = pairs.toCentres(pointsOf(pairs, tried).data(), width);
        for (Index column = 0; column < width && count < options.maxClusters; ++column) {
            if (!isBeyond(nearest.distances[tried[column]], options)) continue;
            for (Index frame = tried[column]; frame < frames; ++frame) {
                if (distances[frame * width + column] >= nearest.distances[frame]) continue;
                nearest.distances[frame] = distances[frame * width + column];
                nearest.frames[frame] = count;
            }
            ++count;
        }
    }
}

double rmsShift(const ClusterDist& dist, const std::vector<double>& before,
                const std::vector<double>& after) {
    double squares = 0;
    for (Index at = 0; at < sizeOf(before); at += dist.dimension()) {
        squares += std::pow(dist.distance(&before[at], &after[at]), 2);
    }
    return std::sqrt(squares * dist.dimension() / sizeOf(before));
}

/// A pass against the fixed `result.centres`, which it then replaces.
void refine(ClusterPairs& pairs, const Options& options, Centroids& clusters, Result& result) {
    const Index count = sizeOf(result.centres) / pairs.dist().dimension();
    Nearest nearest = pairs.nearestCentre(result.centres.data(), count);
    foundClusters(pairs, options, count, nearest);
    result.overflow = std::count_if(nearest.distances.begin(), nearest.distances.end(),
                                    [&](float distance) { return isBeyond(distance, options); });
    clusters.assign(nearest.frames);
    const bool noneCame = clusters.count() == count;
    clusters.dropEmpty();
    const bool same = noneCame && clusters.count() == count;
    result.shift = same ? rmsShift(pairs.dist(), result.centres, clusters.points()) : kFar;
    result.converged = result.shift < options.tolerance || result.centres == clusters.points();
    result.centres = clusters.points();
}

void measure(ClusterPairs& pairs, const Options& options, Result& result) {
    const Index dimension = pairs.dist().dimension(), count = sizeOf(result.centres) / dimension;
    result.distances.resize(pairs.size());
    result.withinRadius.resize(count);
    for (Index first = 0; first < count; first += kPanel) {
        const Index width = std::min<Index>(kPanel, count - first);
        const auto distances = pairs.toCentres(&result.centres[first * dimension], width);
        for (Index frame = 0; frame < pairs.size(); ++frame) {
            const float* row = &distances[frame * width];
            for (Index column = 0; column < width; ++column) {
                result.withinRadius[first + column] += !isBeyond(row[column], options);
            }
            const Index own = result.labels[frame] - first;
            if (own >= 0 && own < width) result.distances[frame] = row[own];
        }
    }
}

void checkCentres(const Options& options, Index dimension) {
    if (sizeOf(options.centres) % dimension != 0) {
        throw InputError("each starting centre must have " + std::to_string(dimension) +
                         " numbers, as a frame has");
    }
    const Index count = sizeOf(options.centres) / dimension;
    if (count <= options.maxClusters) return;
    throw InputError("there are " + std::to_string(count) + " starting centres, but at most " +
                     std::to_string(options.maxClusters) + " clusters: raise that limit");
}

}  // namespace

Cluster_ART2::Cluster_ART2(Options options) : options_(std::move(options)) {
    requirePositive(options_.radius, "the radius");
    requireAtLeast(options_.maxClusters, 1, "the largest number of clusters");
    requireAtLeast(options_.maxIterations, 1, "the number of iterations");
    requireNotNegative(options_.tolerance, "the tolerance");
    requireFinite(options_.centres, "the starting centres");
}

void Cluster_ART2::check(Index, bool hasCentroids) const {
    requireCentroids(hasCentroids, "ART-2'");
}

Cluster_ART2::Result Cluster_ART2::solve(ClusterPairs& pairs, const Labels& initial) const {
    check(pairs.size(), pairs.dist().hasCentroids());
    Options options = options_;
    Centroids clusters(pairs);
    if (!initial.empty()) {
        clusters.assign(checkedLabels(initial, pairs.size()));
        options.centres = clusters.points();
    }
    checkCentres(options, pairs.dist().dimension());

    Result result;
    result.centres = options.centres;
    if (result.centres.empty()) {
        result.overflow = learn(pairs, options, clusters);
        result.centres = clusters.points();
        result.shift = kFar;
        result.iterations = 1;
    }
    Progress progress(pairs.context(), "refining centres");
    for (; result.iterations < options.maxIterations && !result.converged; ++result.iterations) {
        refine(pairs, options, clusters, result);
        progress.update(static_cast<double>(result.iterations) / options.maxIterations);
    }
    result.labels = clusters.labels();
    measure(pairs, options, result);
    return result;
}

}  // namespace pyclust
