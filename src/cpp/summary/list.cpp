#include "pyclust/list.h"

#include <algorithm>
#include <iterator>
#include <numeric>
#include <string>
#include <utility>

#include "summary/state.h"

namespace pyclust {
namespace {

using summary::Groups;

// Renames the labels 0, 1, ... in their rising order, and returns the old names.
std::vector<Index> compact(Labels& labels) {
    // Repeats of the usual, small labels are dropped before the sort.
    std::vector<Index> names;
    std::vector<char> seen(labels.size());
    for (const Index label : labels) {
        if (label < 0) continue;
        if (label >= static_cast<Index>(seen.size()) || !std::exchange(seen[label], char{1})) {
            names.push_back(label);
        }
    }
    std::sort(names.begin(), names.end());
    names.erase(std::unique(names.begin(), names.end()), names.end());
    for (Index& label : labels) {
        label = label < 0 ? kNoise
                          : std::lower_bound(names.begin(), names.end(), label) - names.begin();
    }
    return names;
}

std::vector<Index> ranking(const Groups& groups, Order order) {
    std::vector<Index> ranked(groups.count());
    std::iota(ranked.begin(), ranked.end(), Index{0});
    if (order == Order::Given) return ranked;
    const auto key = [&](Index group) {
        return std::pair(-groups.size(group),
                         order == Order::Size ? groups.members[groups.starts[group]] : group);
    };
    std::sort(ranked.begin(), ranked.end(), [&](Index a, Index b) { return key(a) < key(b); });
    return ranked;
}

}  // namespace

ClusterList::ClusterList(std::shared_ptr<ClusterPairs> pairs, const Labels& labels, Order order)
    : state_(std::make_unique<State>()) {
    if (!pairs) throw InputError("a list of clusters needs the pairs of its frames");
    const Index frames = pairs->dist().size();
    if (static_cast<Index>(labels.size()) != frames) {
        throw InputError("there are " + std::to_string(labels.size()) + " labels for " +
                         std::to_string(frames) + " frames");
    }
    State& state = *state_;
    state.pairs = std::move(pairs);
    state.labels = labels;
    const std::vector<Index> names = compact(state.labels);
    const Groups groups = summary::groupByLabel(state.labels, static_cast<Index>(names.size()));
    for (const Index group : ranking(groups, order)) {
        const std::vector<Index> chosen = groups[group];
        for (const Index frame : chosen) state.labels[frame] = state.all.count();
        state.all.add(state.all.count(), chosen);
        state.given.push_back(names[group]);
    }
    Labels kept(frames, kNoise);
    for (const Index frame : state.pairs->frames()) kept[frame] = state.labels[frame];
    if (kept != state.labels) state.kept = summary::groupByLabel(kept, size());
}

ClusterList::ClusterList(ClusterList&&) noexcept = default;
ClusterList& ClusterList::operator=(ClusterList&&) noexcept = default;
ClusterList::~ClusterList() = default;

Index ClusterList::size() const {
    return state_->all.count();
}

const Labels& ClusterList::labels() const {
    return state_->labels;
}

std::vector<Index> ClusterList::sizes() const {
    std::vector<Index> counts(size());
    for (Index cluster = 0; cluster < size(); ++cluster)
        counts[cluster] = state_->all.size(cluster);
    return counts;
}

const std::vector<Index>& ClusterList::givenLabels() const {
    return state_->given;
}

std::vector<Index> ClusterList::members(Index cluster) const {
    if (cluster < 0 || cluster >= size()) {
        throw InputError("there is no cluster " + std::to_string(cluster) + " among the " +
                         std::to_string(size()) + ", which count from 0");
    }
    return state_->all[cluster];
}

}  // namespace pyclust
