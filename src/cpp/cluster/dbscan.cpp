#include "pyclust/dbscan.h"

#include <functional>

#include "cluster/common.h"
#include "support/parallel.h"

namespace pyclust {
namespace {

/// Without earlier clusters the order of growth is known beforehand, so the core frames can be
/// joined all at once. A cluster is labelled by the frame that starts it.
Labels joinCores(Neighbors& neighbors, const std::vector<char>& core, bool starterTakes) {
    Labels labels = neighbors.components(core);
    std::vector<Index> borders;
    for (Index frame = 0; frame < sizeOf(core); ++frame) {
        if (!core[frame] && neighbors.counts()[frame] > 0) borders.push_back(frame);
    }
    neighbors.forEach(borders, [&](Index frame, const std::vector<Index>& list) {
        Index first = kNoise, lastStarter = kNoise;
        for (const Index other : list) {
            if (!core[other]) continue;
            if (first == kNoise || labels[other] < first) first = labels[other];
            if (labels[other] == other) lastStarter = std::max(lastStarter, other);
        }
        labels[frame] = starterTakes ? std::max(first, lastStarter) : first;
    });
    return labels;
}

/// Grows new clusters beside those in `labels`, one at a time.
void grow(Neighbors& neighbors, const std::vector<char>& core, bool starterTakes, Labels& labels,
          const Context& context) {
    Progress progress(context, "growing clusters");
    Index cluster = sizeOf(clusterSizes(labels));
    for (Index starter = 0; starter < sizeOf(core); ++starter) {
        if (!core[starter] || labels[starter] != kNoise) continue;
        labels[starter] = cluster;
        for (std::vector<Index> front{starter}, next; !front.empty(); front.swap(next)) {
            next.clear();
            neighbors.forEach(front, [&](Index frame, const std::vector<Index>& list) {
                for (const Index other : list) {
                    if (labels[other] != kNoise && !(starterTakes && frame == starter)) continue;
                    labels[other] = cluster;
                    if (core[other]) next.push_back(other);
                }
            });
            progress.update(static_cast<double>(starter) / sizeOf(core));
        }
        ++cluster;
    }
}

}  // namespace

Cluster_DBSCAN::Cluster_DBSCAN(Options options) : options_(options) {
    requirePositive(options.cutoff, "the cutoff");
    requireAtLeast(options.minNeighbors, 0, "the least number of neighbours");
    requireVariant(options.variant, Variant::Cpptraj, "DBSCAN");
}

Cluster_DBSCAN::Result Cluster_DBSCAN::solve(ClusterPairs& pairs, const Labels& initial) const {
    Result result;
    if (!initial.empty()) result.labels = checkedLabels(initial, pairs.size());
    const auto neighbors = pairs.within(cutoffFor(options_.variant, options_.cutoff));
    result.neighborCounts = neighbors->counts();
    std::vector<char> core;
    for (const Index count : result.neighborCounts) core.push_back(count >= options_.minNeighbors);

    const bool starterTakes = options_.variant == Variant::Cpptraj;
    if (initial.empty()) {
        result.labels = joinCores(*neighbors, core, starterTakes);
    } else {
        grow(*neighbors, core, starterTakes, result.labels, pairs.context());
    }
    compact(result.labels);
    return result;
}

std::vector<float> kDistances(ClusterPairs& pairs, const std::vector<Index>& ks) {
    const Index frames = pairs.size();
    for (const Index k : ks) {
        requireAtLeast(k, 1, "k");
        if (k < frames) continue;
        throw InputError("k is " + std::to_string(k) + ", but a frame has only " +
                         std::to_string(frames - 1) + " others: choose a smaller k");
    }
    if (ks.empty()) return {};
    const Nearest nearest = pairs.nearest(*std::max_element(ks.begin(), ks.end()));
    std::vector<float> curves(ks.size() * frames);
    parallelFor(pairs.context(), "sorting distances", sizeOf(ks), [&](Index row, int) {
        float* curve = curves.data() + row * frames;
        for (Index frame = 0; frame < frames; ++frame) {
            curve[frame] = nearest.distances[frame * nearest.k + ks[row] - 1];
        }
        std::sort(curve, curve + frames, std::greater<>());
    });
    return curves;
}

}  // namespace pyclust
