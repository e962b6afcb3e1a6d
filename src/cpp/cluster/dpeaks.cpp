#include "pyclust/dpeaks.h"

#include <tuple>

#include "cluster/common.h"
#include "cluster/dpeaks_centres.h"
#include "support/parallel.h"

namespace pyclust {
namespace {

/// The frames by falling density, ties by frame: each comes after its denser neighbour.
std::vector<Index> densestFirst(std::vector<double> density) {
    for (double& value : density) value = -value;
    return orderBy(density);
}

void linkToDenser(ClusterPairs& pairs, DecisionGraph& graph) {
    const std::vector<Index> order = densestFirst(graph.density);
    std::vector<double> rank(order.size());
    for (Index place = 0; place < sizeOf(order); ++place) {
        rank[order[place]] = -static_cast<double>(place);
    }
    Nearest denser = pairs.nearestHigher(rank);
    graph.denser = std::move(denser.frames);
    graph.distance = std::move(denser.distances);
    const std::vector<float> fromTop = pairs.between({order[0]}, sequence(pairs.size()));
    graph.distance[order[0]] = *std::max_element(fromTop.begin(), fromTop.end());
}

/// Of equally near denser frames cpptraj takes the least dense, and then the lowest. That is not
/// the order in which ClusterPairs settles ties, so this reads all pairs itself.
void linkAsCpptraj(ClusterPairs& pairs, DecisionGraph& graph) {
    const Index frames = pairs.size();
    const Index atOnce = std::clamp<Index>((1 << 23) / frames, kPanel, 512);
    const std::vector<Index> order = orderBy(graph.density);
    graph.denser.assign(frames, -1);
    graph.distance.assign(frames, kFar);
    float largest = 0;
    Progress progress(pairs.context(), "finding denser frames");
    for (auto first = order.begin(); first != order.end();) {
        const std::vector<Index> rows(first, first + std::min<Index>(atOnce, order.end() - first));
        const std::vector<Index> columns(first, order.end());
        const std::vector<float> distances = pairs.between(rows, columns);
        const float* distance = distances.data();
        for (const Index frame : rows) {
            for (const Index other : columns) {
                largest = std::max(largest, *distance);
                if (*distance < graph.distance[frame] &&
                    graph.density[other] > graph.density[frame]) {
                    graph.distance[frame] = *distance;
                    graph.denser[frame] = other;
                }
                ++distance;
            }
        }
        first += sizeOf(rows);
        progress.update(static_cast<double>(first - order.begin()) / frames);
    }
    std::replace(graph.distance.begin(), graph.distance.end(), kFar, largest);
}

Labels followToCentres(const DecisionGraph& graph, const std::vector<Index>& centres) {
    Labels labels(graph.density.size(), kNoise);
    for (Index cluster = 0; cluster < sizeOf(centres); ++cluster)
        labels[centres[cluster]] = cluster;
    for (const Index frame : densestFirst(graph.density)) {
        const Index denser = graph.denser[frame];
        if (labels[frame] == kNoise && denser >= 0) labels[frame] = labels[denser];
    }
    return labels;
}

void dropHalo(Neighbors& neighbors, const std::vector<double>& density, Labels& labels) {
    std::vector<double> border(clusterSizes(labels).size(), -1);
    neighbors.forEach(sequence(sizeOf(labels)), [&](Index frame, const std::vector<Index>& list) {
        const Index own = labels[frame];
        if (own == kNoise || density[frame] <= border[own]) return;
        const auto foreign = [&](Index other) {
            return labels[other] != own && labels[other] != kNoise;
        };
        if (std::any_of(list.begin(), list.end(), foreign)) border[own] = density[frame];
    });
    for (Index frame = 0; frame < sizeOf(labels); ++frame) {
        Index& label = labels[frame];
        if (label != kNoise && density[frame] <= border[label]) label = kNoise;
    }
}

std::vector<Index> chooseCentres(const Cluster_DPeaks::Options& options,
                                 Cluster_DPeaks::Result& result) {
    const DecisionGraph& graph = result.graph;
    if (options.clusters) return highestPeaks(graph, *options.clusters);
    if (options.minDensity || options.minDistance) {
        return peaksAbove(graph, options.minDensity.value_or(0),
                          options.minDistance.value_or(options.cutoff));
    }
    if (options.variant == Variant::Standard) return peaksBeforeGap(graph, options.cutoff);
    result.runningAverage = runningAverage(graph);
    return peaksAbove(*result.runningAverage);
}

}  // namespace

Cluster_DPeaks::Cluster_DPeaks(Options options) : options_(options) {
    requirePositive(options.cutoff, "the cutoff");
    requireVariant(options.variant, Variant::Cpptraj, "density peaks");
    requireAtLeast(options.clusters.value_or(1), 1, "the number of clusters");
    requireNotNegative(options.minDensity.value_or(0), "a centre's least density");
    requireNotNegative(options.minDistance.value_or(0), "a centre's least distance");
    if (options.clusters && (options.minDensity || options.minDistance)) {
        throw InputError(
            "density peaks takes a number of clusters or a least density and distance, not both");
    }
}

void Cluster_DPeaks::check(Index frames, bool) const {
    requireFrames(options_.clusters.value_or(0), frames);
}

Cluster_DPeaks::Result Cluster_DPeaks::solve(ClusterPairs& pairs) const {
    check(pairs.size(), true);
    const double cutoff = cutoffFor(options_.variant, options_.cutoff);
    Result result;
    DecisionGraph& graph = result.graph;
    if (options_.gaussian) {
        graph.density = pairs.gaussianDensity(options_.cutoff);
    } else {
        const auto counts = pairs.countWithin({cutoff});
        for (const Index count : counts[0]) graph.density.push_back(static_cast<double>(count));
    }
    (options_.variant == Variant::Cpptraj ? linkAsCpptraj : linkToDenser)(pairs, graph);

    std::vector<Index> centres = chooseCentres(options_, result);
    std::sort(centres.begin(), centres.end(), [&](Index a, Index b) {
        return std::tie(graph.density[a], a) < std::tie(graph.density[b], b);
    });
    result.labels = followToCentres(graph, centres);
    if (options_.noise) dropHalo(*pairs.within(cutoff), graph.density, result.labels);
    for (const Index kept : compact(result.labels)) result.centres.push_back(centres[kept]);
    return result;
}

}  // namespace pyclust
