#include "summary/groups.h"

#include <algorithm>
#include <numeric>

namespace pyclust::summary {
namespace {

// The largest cap from `least` up at which the summed cost(size, cap) of the groups fits.
template <typename Cost>
Index largestCap(const Groups& groups, double budget, Index least, Cost cost) {
    Index low = least, high = std::max(least, groups.total());
    while (low < high) {
        const Index cap = high - (high - low) / 2;
        double total = 0;
        for (Index group = 0; group < groups.count(); ++group)
            total += cost(groups.size(group), cap);
        if (total <= budget) {
            low = cap;
        } else {
            high = cap - 1;
        }
    }
    return low;
}

}  // namespace

void Groups::add(Index ofCluster, const std::vector<Index>& frames) {
    if (frames.empty()) return;
    members.insert(members.end(), frames.begin(), frames.end());
    starts.push_back(static_cast<Index>(members.size()));
    cluster.push_back(ofCluster);
}

double Groups::pairsWithin() const {
    double pairs = 0;
    for (Index group = 0; group < count(); ++group) pairs += pairsOf(size(group));
    return pairs;
}

Groups groupByLabel(const Labels& labels, Index clusters) {
    std::vector<Index> next(clusters);
    for (const Index label : labels) {
        if (label >= 0) ++next[label];
    }
    Groups groups;
    for (Index label = 0; label < clusters; ++label) {
        const Index size = next[label];
        if (size == 0) continue;
        next[label] = groups.total();
        groups.starts.push_back(groups.total() + size);
        groups.cluster.push_back(label);
    }
    groups.members.resize(groups.total());
    for (Index frame = 0; frame < static_cast<Index>(labels.size()); ++frame) {
        if (labels[frame] >= 0) groups.members[next[labels[frame]]++] = frame;
    }
    return groups;
}

Groups singletons(Index count) {
    Labels labels(count);
    std::iota(labels.begin(), labels.end(), Index{0});
    return groupByLabel(labels, count);
}

std::vector<Index> Sampler::draw(std::vector<Index> items, Index count) {
    const std::size_t size = items.size();
    const std::size_t drawn = std::min(size, static_cast<std::size_t>(count));
    for (std::size_t i = 0; i < drawn; ++i) std::swap(items[i], items[i + engine_() % (size - i)]);
    items.resize(drawn);
    return items;
}

std::vector<std::vector<Index>> Sampler::deal(const std::vector<Index>& items, Index hands) {
    if (hands == 1) return {items};
    std::vector<std::vector<Index>> dealt(hands);
    Index next = 0;
    for (const Index item : draw(items, static_cast<Index>(items.size()))) {
        dealt[next++ % hands].push_back(item);
    }
    for (auto& hand : dealt) std::sort(hand.begin(), hand.end());
    return dealt;
}

Groups Sampler::thin(const Groups& groups, Index cap) {
    Groups thinned;
    for (Index group = 0; group < groups.count(); ++group) {
        std::vector<Index> kept = draw(groups[group], cap);
        std::sort(kept.begin(), kept.end());
        thinned.add(groups.cluster[group], kept);
    }
    return thinned;
}

Groups Sampler::split(const Groups& groups, Index cap) {
    Groups parts;
    for (Index group = 0; group < groups.count(); ++group) {
        for (const auto& part : deal(groups[group], (groups.size(group) + cap - 1) / cap)) {
            parts.add(groups.cluster[group], part);
        }
    }
    return parts;
}

Index thinningCap(const Groups& groups, double frames, Index least) {
    return largestCap(groups, frames, least, [](Index size, Index cap) {
        return static_cast<double>(std::min(size, cap));
    });
}

Index splittingCap(const Groups& groups, double pairs, Index least) {
    return largestCap(groups, pairs, least, [](Index size, Index cap) {
        return 0.5 * static_cast<double>(size) * static_cast<double>(std::min(size, cap) - 1);
    });
}

}  // namespace pyclust::summary
