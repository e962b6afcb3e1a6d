#include <algorithm>
#include <cmath>

#include "summary/reducers.h"
#include "summary/state.h"

namespace pyclust {

using namespace summary;

namespace {

constexpr const char* kStage = "silhouettes";

// From a frame's summed distance to `others` of its own cluster, and its least mean to another.
double widthOf(double ownSum, Index others, double nearest, double lone) {
    if (others == 0) return lone;
    const double own = ownSum / static_cast<double>(others), larger = std::max(own, nearest);
    return larger > 0 ? (nearest - own) / larger : 0;
}

// Some frames, each to be measured against some members of every cluster. To leave small clusters
// out, as a plain sample of frames would, overstates the width of every frame near them.
struct Sample {
    std::vector<Index> frames;
    Groups others;

    double pairs() const {
        return static_cast<double>(frames.size()) * static_cast<double>(others.total());
    }
};

Sample drawSample(const Groups& groups, const Scope& scope) {
    constexpr Index kFewestMembers = 64, kFewestFrames = 256;
    const auto limit = static_cast<double>(scope.maxPairs);
    Sampler sampler(scope.seed);
    Sample sample;
    sample.others = sampler.thin(groups, thinningCap(groups, std::sqrt(limit), kFewestMembers));
    const Index frames = std::max(scope.maxPairs / sample.others.total(), kFewestFrames);
    sample.frames = sampler.draw(groups.members, frames);
    return sample;
}

void measureSample(const Sample& sample, const Labels& labels, const Source& source, double lone,
                   std::vector<double>& widths) {
    struct Row {
        Index group = 0;
        double running = 0, own = 0, nearest = kInfinity;
    };
    const Groups& others = sample.others;
    std::vector<Row> rows(sample.frames.size());
    Meter meter(source.context, kStage, sample.pairs());
    const auto visit = [&](Index place, Index first, const float* distances, Index count) {
        Row& row = rows[place];
        for (Index at = first; at < first + count;) {
            const Index groupEnd = others.starts[row.group + 1];
            const Index end = std::min(groupEnd, first + count);
            row.running += sumOf(distances + (at - first), end - at);
            at = end;
            if (end < groupEnd) break;
            if (others.cluster[row.group] == labels[sample.frames[place]]) {
                row.own = row.running;
            } else {
                const auto size = static_cast<double>(others.size(row.group));
                row.nearest = std::min(row.nearest, row.running / size);
            }
            row.running = 0;
            ++row.group;
        }
    };
    forEachRow(source, sample.frames, source, others.members, meter, visit);
    std::vector<Index> met(labels.size());
    std::vector<char> isOther(labels.size());
    for (const Index frame : others.members) {
        ++met[labels[frame]];
        isOther[frame] = 1;
    }
    for (std::size_t place = 0; place < rows.size(); ++place) {
        const Index frame = sample.frames[place];
        widths[frame] = widthOf(rows[place].own, met[labels[frame]] - isOther[frame],
                                rows[place].nearest, lone);
    }
}

void average(const Groups& groups, Silhouette& result) {
    double total = 0, measured = 0;
    for (Index group = 0; group < groups.count(); ++group) {
        std::vector<double> widths;
        for (const Index frame : groups[group]) {
            if (!std::isnan(result.frames[frame])) widths.push_back(result.frames[frame]);
        }
        if (widths.empty()) continue;
        const auto count = static_cast<double>(widths.size());
        double sum = 0, squares = 0;
        for (const double width : widths) sum += width;
        for (const double width : widths) squares += (width - sum / count) * (width - sum / count);
        result.mean[groups.cluster[group]] = sum / count;
        result.deviation[groups.cluster[group]] = std::sqrt(squares / std::max(count - 1, 1.0));
        total += sum;
        measured += count;
    }
    result.overall = total / measured;
}

}  // namespace

void ClusterList::State::passOverAll(bool restored, std::optional<Between> between) {
    const Groups& whole = groups(restored);
    OwnSums own(whole);
    NearestGroup nearest(whole);
    LinkTotals totals(whole);
    Links links(whole, between.value_or(Between::Average), std::ref(totals));
    std::vector<Reducer*> reducers{&own, &nearest};
    if (between) reducers.push_back(&links);
    Meter meter(context(), kStage, pairsCovered(whole, Cover::All));
    runPass(source(whole), whole, Cover::All, meter, reducers);
    const bool key = sieved(restored);
    withins[{key, 0, 0}] = {whole, std::move(own.sums), std::move(own.squares), 0};
    nearestMeans[key] = std::move(nearest.means);
    if (between) totals.storeMeans(separations[{key, *between}] = std::vector(all.count(), kNaN));
}

void ClusterList::prepare(Between between, bool restored) {
    state_->passOverAll(restored,
                        between == Between::Centroid ? std::nullopt : std::optional(between));
}

Silhouette ClusterList::silhouette(const Scope& scope, double lone) {
    State& state = *state_;
    const Groups& groups = state.groups(scope.restored);
    const double pairs = pairsCovered(groups, Cover::All);
    Silhouette result{std::vector(labels().size(), kNaN), std::vector(size(), kNaN),
                      std::vector(size(), kNaN), kNaN, false};
    if (groups.count() < 2) return result;
    if (exceeds(scope, pairs)) {
        const Sample sample = drawSample(groups, scope);
        result.estimated = sample.pairs() < pairs;
        if (result.estimated) {
            measureSample(sample, labels(), state.source(groups), lone, result.frames);
        }
    }
    if (!result.estimated) {
        const bool key = state.sieved(scope.restored);
        if (!state.nearestMeans.count(key)) state.passOverAll(scope.restored, std::nullopt);
        const std::vector<double>& own = state.within({scope.restored, 0, 0}).sums;
        const std::vector<double>& nearest = state.nearestMeans[key];
        for (Index group = 0; group < groups.count(); ++group) {
            for (Index at = groups.starts[group]; at < groups.starts[group + 1]; ++at) {
                result.frames[groups.members[at]] =
                    widthOf(own[at], groups.size(group) - 1, nearest[at], lone);
            }
        }
    }
    average(groups, result);
    return result;
}

}  // namespace pyclust
