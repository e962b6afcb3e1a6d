#include <algorithm>
#include <utility>

#include "summary/state.h"
#include "support/memory.h"

namespace pyclust {

using namespace summary;

namespace {

using Scored = std::vector<std::pair<double, Index>>;  // score and frame

void keepBest(Scored& scored, Index count) {
    const auto kept = std::min(scored.size(), static_cast<std::size_t>(count));
    std::partial_sort(scored.begin(), scored.begin() + kept, scored.end());
    scored.resize(kept);
}

// Replaces each score by the frame's summed distance to `others`.
void rescore(Scored& scored, const std::vector<Index>& others, const Source& source, Meter& meter) {
    std::vector<Index> frames;
    for (auto& [score, frame] : scored) {
        score = 0;
        frames.push_back(frame);
    }
    forEachRow(source, frames, source, others, meter,
               [&](Index row, Index, const float* distances, Index count) {
                   scored[row].first += sumOf(distances, count);
               });
}

// From rough scores to exact ones for the best few, after Baharav and Tse, NeurIPS 32 (2019): ever
// fewer candidates meet ever more members. All meet the same ones, so their errors mostly cancel.
void refine(Scored& scored, Index wanted, Index cap, const Source& source, Sampler& sampler,
            Meter& meter) {
    constexpr Index kCut = 8;
    std::vector<Index> members;
    for (const auto& entry : scored) members.push_back(entry.second);
    const auto size = static_cast<Index>(members.size());
    const Index finalists = std::max(cap / 16, 2 * wanted + kPanel);
    for (Index left = size / kCut, met = cap / 2; left > finalists && met < size;
         left /= kCut, met *= kCut) {
        keepBest(scored, left);
        rescore(scored, sampler.draw(members, met), source, meter);
    }
    keepBest(scored, finalists);
    std::sort(members.begin(), members.end());
    rescore(scored, members, source, meter);
}

void store(Scored& scored, Index cluster, Representatives& out) {
    keepBest(scored, out.count);
    Index at = cluster * out.count;
    for (const auto& [score, frame] : scored) {
        out.frames[at] = frame;
        out.scores[at++] = score;
    }
}

void chooseByCumulative(const Within& within, const Source& source, std::uint64_t seed,
                        Representatives& out) {
    const Groups& groups = within.groups;
    Sampler sampler(seed + 1);  // not the draws that made the parts
    Meter meter(source.context, "representatives", groups.pairsWithin() / 2);
    for (Index group = 0; group < groups.count();) {
        const Index cluster = groups.cluster[group], first = group;
        while (group < groups.count() && groups.cluster[group] == cluster) ++group;
        const bool inParts = group - first > 1;
        Scored scored;
        for (Index part = first; part < group; ++part) {
            const double others = inParts ? static_cast<double>(groups.size(part) - 1) : 1.0;
            for (Index at = groups.starts[part]; at < groups.starts[part + 1]; ++at) {
                scored.emplace_back(within.sums[at] / others, groups.members[at]);
            }
        }
        if (inParts) refine(scored, out.count, within.cap, source, sampler, meter);
        store(scored, cluster, out);
    }
    out.estimated = within.cap > 0;
}

}  // namespace

Representatives ClusterList::representatives(Representative rule, Index count, const Scope& scope) {
    if (count < 1) throw InputError("the number of representatives must be at least 1");
    State& state = *state_;
    requireMemory(state.context(), 16.0 * static_cast<double>(count) * static_cast<double>(size()),
                  "the table of representatives", "ask for fewer");
    Representatives result{count, std::vector<Index>(size() * count, -1),
                           std::vector<double>(size() * count, kNaN), false};
    if (rule == Representative::Cumulative) {
        const Within& within = state.within(scope);
        chooseByCumulative(within, state.source(within.groups), scope.seed, result);
        return result;
    }
    const std::vector<double>& toCentroid = centroidDistances(scope);
    const Groups& groups = state.groups(scope.restored);
    for (Index group = 0; group < groups.count(); ++group) {
        Scored scored;
        // As floats, like every other distance: the two frames of a pair then tie, as they should.
        for (const Index frame : groups[group]) {
            scored.emplace_back(static_cast<float>(toCentroid[frame]), frame);
        }
        store(scored, groups.cluster[group], result);
    }
    result.estimated = state.medoidsEstimated;
    return result;
}

}  // namespace pyclust
