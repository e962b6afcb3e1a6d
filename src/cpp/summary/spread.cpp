#include <algorithm>
#include <cmath>

#include "summary/reducers.h"
#include "summary/state.h"

namespace pyclust {

using namespace summary;

namespace {

// The most frames in a random part of a group, or 0 if the groups can be measured whole.
Index capFor(const Groups& groups, const Scope& scope) {
    if (!exceeds(scope, groups.pairsWithin())) return 0;
    const Index cap = splittingCap(groups, static_cast<double>(scope.maxPairs), kChunk);
    for (Index group = 0; group < groups.count(); ++group) {
        if (groups.size(group) > cap) return cap;
    }
    return 0;
}

}  // namespace

// An estimate takes all pairs inside random parts of each group. Every frame then counts equally
// often, which makes the mean far steadier than as many distances to a few frames would.
Within ClusterList::State::measureWithin(const Groups& whole, const Scope& scope) const {
    Within result;
    result.cap = capFor(whole, scope);
    result.groups = result.cap > 0 ? Sampler(scope.seed).split(whole, result.cap) : whole;
    OwnSums own(result.groups);
    Meter meter(context(), "distances within clusters", result.groups.pairsWithin());
    runPass(source(whole), result.groups, Cover::Within, meter, {&own});
    result.sums = std::move(own.sums);
    result.squares = std::move(own.squares);
    return result;
}

const Within& ClusterList::State::within(const Scope& scope) {
    const Groups& whole = groups(scope.restored);
    const Index cap = capFor(whole, scope);
    const std::tuple key(sieved(scope.restored), cap, cap > 0 ? scope.seed : 0);
    auto found = withins.find(key);
    if (found == withins.end()) found = withins.emplace(key, measureWithin(whole, scope)).first;
    return found->second;
}

Spread ClusterList::spread(const Scope& scope) {
    const Within& within = state_->within(scope);
    const Groups& groups = within.groups;
    Spread result{std::vector<double>(size()), std::vector<double>(size()),
                  std::vector<double>(labels().size(), kNaN), within.cap > 0};
    std::vector<double> sums(size()), squares(size()), pairs(size());
    for (Index group = 0; group < groups.count(); ++group) {
        const Index cluster = groups.cluster[group];
        const auto others = static_cast<double>(std::max<Index>(groups.size(group) - 1, 1));
        for (Index at = groups.starts[group]; at < groups.starts[group + 1]; ++at) {
            result.frameMean[groups.members[at]] = within.sums[at] / others;
            sums[cluster] += within.sums[at] / 2;
        }
        squares[cluster] += within.squares[group];
        pairs[cluster] += pairsOf(groups.size(group));
    }
    for (Index cluster = 0; cluster < size(); ++cluster) {
        if (pairs[cluster] == 0) continue;
        const double mean = result.mean[cluster] = sums[cluster] / pairs[cluster];
        const double variance = squares[cluster] / pairs[cluster] - mean * mean;
        result.deviation[cluster] = std::sqrt(std::max(variance, 0.0));
    }
    return result;
}

}  // namespace pyclust
