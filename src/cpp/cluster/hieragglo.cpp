#include "pyclust/hieragglo.h"

#include "cluster/common.h"
#include "cluster/linkage_cpptraj.h"
#include "cluster/linkage_matrix.h"
#include "support/disjoint_sets.h"
#include "support/parallel.h"

namespace pyclust {
namespace {

/// Names each cluster by its first frame.
Labels byFirstFrame(const Labels& given, Index frames) {
    Labels labels = checkedLabels(given, frames);
    std::vector<Index> first(frames, -1);
    for (Index frame = 0; frame < frames; ++frame) {
        Index& label = labels[frame];
        if (label == kNoise) continue;
        if (first[label] < 0) first[label] = frame;
        label = first[label];
    }
    return labels;
}

std::vector<Edge> singleLinkage(ClusterPairs& pairs) {
    std::vector<Edge> merges = pairs.spanningTree();
    DisjointSets sets(pairs.size());
    for (Edge& merge : merges) {
        const Index a = sets.find(merge.a), b = sets.find(merge.b);
        merge = {std::min(a, b), std::max(a, b), merge.length};
        sets.join(a, b);
    }
    return merges;
}

}  // namespace

Labels Dendrogram::cut(Index count) const {
    if (count < 0 || count > sizeOf(merges)) {
        throw InputError("the dendrogram has " + std::to_string(merges.size()) + " merges, not " +
                         std::to_string(count));
    }
    Labels labels = start;
    for (Index step = 0; step < count; ++step) labels[merges[step].b] = merges[step].a;
    // Each frame now points to an earlier one of its cluster, which is numbered by then.
    Index clusters = 0;
    for (Index frame = 0; frame < sizeOf(labels); ++frame) {
        Index& label = labels[frame];
        if (label != kNoise) label = label == frame ? clusters++ : labels[label];
    }
    return labels;
}

Cluster_HierAgglo::Cluster_HierAgglo(Options options) : options_(options) {
    requireVariant(options.variant, Variant::Cpptraj, "hierarchical clustering");
    if (!options.clusters && !options.cutoff) {
        throw InputError("hierarchical clustering needs a number of clusters, a cutoff or both");
    }
    if (options.clusters) requireAtLeast(*options.clusters, 1, "the number of clusters");
    if (options.cutoff) {
        const bool inclusive = options.variant == Variant::Cpptraj;
        (inclusive ? requireNotNegative : requirePositive)(*options.cutoff, "the cutoff");
    }
}

void Cluster_HierAgglo::check(Index frames, bool) const {
    if (options_.variant == Variant::Standard) requireFrames(options_.clusters.value_or(0), frames);
}

bool Cluster_HierAgglo::stops(Index clusters, float height) const {
    if (clusters <= options_.clusters.value_or(1)) return true;
    if (!options_.cutoff) return false;
    return options_.variant == Variant::Cpptraj ? height > *options_.cutoff
                                                : height >= static_cast<float>(*options_.cutoff);
}

Labels Cluster_HierAgglo::cut(const Dendrogram& dendrogram) const {
    const Index total = sizeOf(dendrogram.merges);
    Index made = 0;
    while (made < total && !stops(total + 1 - made, dendrogram.merges[made].length)) ++made;
    return dendrogram.cut(made);
}

bool Cluster_HierAgglo::mergeAll(ClusterPairs& pairs, bool cpptrajTies, Result& result) const {
    LinkageMatrix matrix(pairs, options_.linkage, result.dendrogram.start);
    std::optional<CpptrajPartners> partners;
    if (cpptrajTies) partners.emplace(matrix, pairs.context());
    bool beforeCut = options_.variant == Variant::Cpptraj;  // the only merges that cpptraj makes
    std::vector<Edge> merges;
    Progress progress(pairs.context(), "merging clusters");
    const Index first = sizeOf(matrix.clusters());
    for (Index left = first; left > 1; --left) {
        const Edge merge = partners ? partners->closest() : matrix.closest();
        if (beforeCut && stops(left, merge.length)) {
            result.meanLinkage = matrix.meanDistances();
            beforeCut = false;
            partners.reset();
        }
        if (beforeCut && !partners && matrix.isTied(merge)) return false;
        partners ? partners->merge(merge.a, merge.b) : matrix.merge(merge.a, merge.b);
        merges.push_back(merge);
        const double share = static_cast<double>(left) / first;
        progress.update(1 - share * share);
    }
    if (beforeCut) result.meanLinkage = matrix.meanDistances();
    result.dendrogram.merges = std::move(merges);
    return true;
}

Cluster_HierAgglo::Result Cluster_HierAgglo::solve(ClusterPairs& pairs,
                                                   const Labels& initial) const {
    check(pairs.size(), true);
    Result result;
    result.dendrogram.start =
        initial.empty() ? sequence(pairs.size()) : byFirstFrame(initial, pairs.size());
    if (options_.linkage == Linkage::Single && options_.variant == Variant::Standard &&
        initial.empty()) {
        result.dendrogram.merges = singleLinkage(pairs);
    } else if (!mergeAll(pairs, false, result)) {
        mergeAll(pairs, true, result);
    }
    result.labels = cut(result.dendrogram);
    return result;
}

}  // namespace pyclust
