#include <algorithm>
#include <cmath>

#include "summary/reducers.h"
#include "summary/state.h"
#include "support/memory.h"

namespace pyclust {

using namespace summary;

namespace {

constexpr const char* kStage = "distances between clusters";

void linkAll(const Source& source, const Groups& groups, Between between, Meter& meter,
             Links::Sink sink) {
    Links links(groups, between, std::move(sink));
    runPass(source, groups, Cover::Across, meter, {&links});
}

// A few members stand for each cluster, and if that is not enough, each cluster meets only those
// in its own random batch. Returns one batch of everything where sampling would save nothing.
std::vector<Groups> sampleBatches(const Groups& groups, const Scope& scope) {
    constexpr Index kFewestMembers = 16, kFewestClusters = 64;
    const auto limit = static_cast<double>(scope.maxPairs);
    Sampler sampler(scope.seed);
    const Groups thinned =
        sampler.thin(groups, thinningCap(groups, std::sqrt(2 * limit), kFewestMembers));
    const auto needed = static_cast<Index>(std::ceil(pairsOf(thinned.total()) / limit));
    const Index count = std::max<Index>(std::min(needed, groups.count() / kFewestClusters), 1);
    std::vector<Groups> batches;
    for (const auto& hand : sampler.deal(singletons(groups.count()).members, count)) {
        batches.emplace_back();
        for (const Index group : hand) batches.back().add(thinned.cluster[group], thinned[group]);
    }
    return batches;
}

}  // namespace

Separation ClusterList::separation(Between between, const Scope& scope) {
    State& state = *state_;
    const bool ofPoints = between == Between::Centroid;
    const Groups groups = ofPoints ? singletons(size()) : state.groups(scope.restored);
    const Source source = ofPoints ? pointSource(state.dist(), centroids(scope), state.context())
                                   : state.source(groups);
    const std::vector<Groups> batches = exceeds(scope, pairsCovered(groups, Cover::Across))
                                            ? sampleBatches(groups, scope)
                                            : std::vector<Groups>{groups};
    const bool exact = batches.front().total() == groups.total();
    Separation result{std::vector<double>(size(), kNaN),
                      !exact || (ofPoints && state.medoidsEstimated)};
    const std::pair key(!ofPoints && state.sieved(scope.restored), between);
    if (exact && state.separations.count(key)) {
        result.mean = state.separations[key];
        return result;
    }
    double work = 0;
    for (const Groups& batch : batches) work += pairsCovered(batch, Cover::Across);
    Meter meter(state.context(), kStage, work);
    for (const Groups& batch : batches) {
        LinkTotals totals(batch);
        linkAll(source, batch, between, meter, std::ref(totals));
        totals.storeMeans(result.mean);
    }
    if (exact) state.separations[key] = result.mean;
    return result;
}

ClusterMatrix ClusterList::distances(Between between, bool restored) {
    State& state = *state_;
    if (size() == 0) throw InputError("there are no clusters to compare: every frame is noise");
    const Index pairs = ClusterMatrix::pairCount(size());
    requireMemory(state.context(), 4.0 * static_cast<double>(pairs),
                  "the matrix of " + std::to_string(size()) + " clusters",
                  "raise the memory limit, or ask for each cluster's mean distance");
    const bool ofPoints = between == Between::Centroid;
    const Groups groups = ofPoints ? singletons(size()) : state.groups(restored);
    const Source source =
        ofPoints ? pointSource(state.dist(), centroids(), state.context()) : state.source(groups);
    ClusterMatrix matrix(size());
    if (groups.count() < size()) std::fill_n(matrix.data(), pairs, static_cast<float>(kNaN));
    Meter meter(state.context(), kStage, pairsCovered(groups, Cover::Across));
    linkAll(source, groups, between, meter,
            [&](Index a, Index first, const double* links, Index count) {
                for (Index i = 0; i < count; ++i) {
                    const Index at = matrix.offset(groups.cluster[a], groups.cluster[first + i]);
                    matrix.data()[at] = static_cast<float>(links[i]);
                }
            });
    return matrix;
}

}  // namespace pyclust
