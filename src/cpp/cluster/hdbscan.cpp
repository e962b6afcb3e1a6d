#include "pyclust/hdbscan.h"

#include "cluster/common.h"
#include "cluster/level_tree.h"

namespace pyclust {
namespace {

/// The paper's lambda, 1 / distance, kept finite for equal frames.
class Density {
public:
    explicit Density(const std::vector<Edge>& edges) {
        const auto positive = [](const Edge& edge) { return edge.length > 0; };
        const auto shortest = std::find_if(edges.begin(), edges.end(), positive);
        if (shortest != edges.end()) floor_ = 1e-6 * shortest->length;
    }

    double operator()(double distance) const { return 1 / std::max(distance, floor_); }

private:
    double floor_ = 1;
};

std::vector<float> coreDistances(ClusterPairs& pairs, Index k) {
    std::vector<float> core(pairs.size());
    if (k == 0) return core;
    const Nearest nearest = pairs.nearest(k);
    for (Index frame = 0; frame < pairs.size(); ++frame) {
        core[frame] = nearest.distances[(frame + 1) * k - 1];
    }
    return core;
}

/// For each branch, the range of density over which each of its frames is in it, summed.
std::vector<double> stabilities(const LevelTree& tree, const Density& density) {
    std::vector<double> sums(tree.branches.size());
    const auto add = [&](Index branch, Index frames, double level) {
        if (branch < 0) return;
        const Branch& to = tree.branches[branch];
        sums[branch] += frames * (density(level) - (to.parent < 0 ? 0 : density(to.death)));
    };
    for (Index frame = 0; frame < sizeOf(tree.branchOf); ++frame) {
        add(tree.branchOf[frame], 1, tree.levelOf[frame]);
    }
    for (const Branch& child : tree.branches) add(child.parent, child.size, child.death);
    return sums;
}

/// Marks the chosen branches, and returns for each branch the chosen one at or above it, or kNoise.
std::vector<Index> choose(std::vector<Branch>& branches, const std::vector<double>& stability,
                          const Cluster_HDBSCAN::Options& options) {
    const std::vector<char> leaves = leavesOf(branches);
    std::vector<double> below(branches.size());
    for (Index at = 0; at < sizeOf(branches); ++at) {
        Branch& branch = branches[at];
        const bool allowed = branch.parent >= 0 || options.allowSingleCluster;
        branch.chosen = allowed && (options.leaves ? leaves[at] != 0 : stability[at] >= below[at]);
        if (branch.parent >= 0) below[branch.parent] += std::max(stability[at], below[at]);
    }
    std::vector<Index> owners(branches.size(), kNoise);
    for (Index at = sizeOf(branches) - 1; at >= 0; --at) {
        Branch& branch = branches[at];
        if (branch.parent >= 0) owners[at] = owners[branch.parent];
        branch.chosen = branch.chosen && owners[at] == kNoise;
        if (branch.chosen) owners[at] = at;
    }
    return owners;
}

}  // namespace

Cluster_HDBSCAN::Cluster_HDBSCAN(Options options) : options_(options) {
    requireAtLeast(options.minClusterSize.value_or(2), 2, "the least size of a cluster");
    requireAtLeast(options.minNeighbors.value_or(0), 0, "the least number of neighbours");
}

Cluster_HDBSCAN::Result Cluster_HDBSCAN::solve(ClusterPairs& pairs) const {
    const Index frames = pairs.size();
    Result result;
    result.minClusterSize = options_.minClusterSize.value_or(std::max<Index>(5, frames / 100));
    const Index usual =
        options_.minClusterSize.value_or(std::min<Index>(result.minClusterSize, 16));
    result.minNeighbors = std::min(options_.minNeighbors.value_or(usual - 1), frames - 1);
    result.coreDistances = coreDistances(pairs, result.minNeighbors);

    const std::vector<Edge> edges = pairs.spanningTree(result.coreDistances);
    const Density density(edges);
    LevelTree tree = levelTree(frames, edges, result.minClusterSize);
    const std::vector<double> stability = stabilities(tree, density);
    const std::vector<Index> owners = choose(tree.branches, stability, options_);

    result.labels.assign(frames, kNoise);
    result.probabilities.assign(frames, 0);
    for (Index frame = 0; frame < frames; ++frame) {
        if (tree.branchOf[frame] < 0) continue;
        const Index owner = result.labels[frame] = owners[tree.branchOf[frame]];
        if (owner == kNoise) continue;
        const double share = density(tree.levelOf[frame]) / density(tree.branches[owner].birth);
        result.probabilities[frame] = std::min(share, 1.0);
    }
    for (const Index owner : compact(result.labels)) result.stabilities.push_back(stability[owner]);
    result.tree = std::move(tree.branches);
    return result;
}

}  // namespace pyclust
