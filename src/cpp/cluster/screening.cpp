#include "cluster/common.h"
#include "cluster/level_tree.h"
#include "pyclust/free_energy.h"
#include "support/disjoint_sets.h"

namespace pyclust {

// Frames are known here by their places in order_, so that a set's name, which is its lowest
// member, is its frame of lowest free energy.

Screening::Screening(ClusterPairs& pairs, const std::vector<double>& energies, double radius,
                     std::vector<double> thresholds)
    : thresholds_(std::move(thresholds)) {
    requireOneEach(sizeOf(energies), pairs.size(), "free energies");
    requireFinite(energies, "the free energies");
    requirePositive(radius, "the lumping radius");
    requireFinite(thresholds_, "the thresholds");
    if (thresholds_.empty() || !std::is_sorted(thresholds_.begin(), thresholds_.end())) {
        throw InputError("screening needs one threshold or more, in rising order");
    }
    order_ = orderBy(energies);
    std::vector<Index> places(order_.size()), below;
    for (Index place = 0; place < sizeOf(order_); ++place) {
        places[order_[place]] = place;
        if (energies[order_[place]] <= thresholds_.back()) below.push_back(order_[place]);
    }

    DisjointSets sets(pairs.size());
    Index threshold = 0;
    pairs.within(radius)->forEach(below, [&](Index frame, const std::vector<Index>& list) {
        while (energies[frame] > thresholds_[threshold]) ++threshold;
        const Index place = places[frame], before = sizeOf(joins_);
        const auto level = static_cast<float>(threshold);
        for (const Index neighbor : list) {
            const Index other = places[neighbor];
            if (other < place && sets.join(other, place)) joins_.push_back({other, place, level});
        }
        if (sizeOf(joins_) == before) joins_.push_back({place, place, level});
    });
}

Labels Screening::states(Index threshold) const {
    if (threshold < 0 || threshold >= sizeOf(thresholds_)) {
        throw InputError("there is no threshold number " + std::to_string(threshold));
    }
    DisjointSets sets(sizeOf(order_));
    Index present = 0;
    for (const Edge& join : joins_) {
        if (join.length > static_cast<float>(threshold)) break;
        sets.join(join.a, join.b);
        present = join.b + 1;
    }
    Labels labels(order_.size(), kNoise);
    for (Index place = 0, count = 0; place < present; ++place) {
        const Index lowest = sets.find(place);
        labels[order_[place]] = lowest == place ? count++ : labels[order_[lowest]];
    }
    return labels;
}

Screening::Seeds Screening::seeds(Index minPopulation) const {
    requireAtLeast(minPopulation, 1, "the least population");
    LevelTree tree = levelTree(sizeOf(order_), joins_, minPopulation);
    const std::vector<char> leaves = leavesOf(tree.branches);
    Labels labels(order_.size(), kNoise);
    std::vector<Index> numbers(leaves.size(), kNoise);
    for (Index place = 0, count = 0; place < sizeOf(order_); ++place) {
        const Index at = tree.branchOf[place];
        if (at < 0 || !leaves[at] || tree.levelOf[place] != tree.branches[at].birth) continue;
        if (numbers[at] == kNoise) numbers[at] = count++;
        labels[order_[place]] = numbers[at];
    }
    for (Index at = 0; at < sizeOf(leaves); ++at) {
        Branch& branch = tree.branches[at];
        branch.birth = thresholds_[static_cast<Index>(branch.birth)];
        branch.death = thresholds_[static_cast<Index>(branch.death)];
        branch.frame = order_[branch.frame];
        branch.chosen = leaves[at];
    }
    return {std::move(labels), std::move(tree.branches)};
}

}  // namespace pyclust
