#include <algorithm>
#include <numeric>

#include "summary/reducers.h"
#include "summary/state.h"

namespace pyclust {

using namespace summary;

namespace {

// For each cluster, the other one that it is least set apart from. Clusters whose centroids
// coincide are passed over, as in scikit-learn.
class Rivals {
public:
    explicit Rivals(std::vector<double> scatter)
        : scatter_(std::move(scatter)), worst_(scatter_.size(), -1), rival_(scatter_.size(), -1) {}

    void offer(Index cluster, Index other, double distance) {
        const double scatter = scatter_[cluster] + scatter_[other];
        if (distance == 0 || scatter <= worst_[cluster] * distance) return;
        worst_[cluster] = scatter / distance;
        rival_[cluster] = other;
    }

    // The mean ratio of `clusters`, with each distance taken again in double precision.
    double meanRatio(const std::vector<Index>& clusters, const ClusterDist& dist,
                     const double* centroids, const Context& context) const {
        const Index width = dist.dimension();
        std::vector<double> ratios(clusters.size());
        parallelFor(context, "scores", static_cast<Index>(clusters.size()), [&](Index task, int) {
            const Index a = clusters[task], b = rival_[a];
            if (b < 0) return;
            const double distance = dist.distance(centroids + a * width, centroids + b * width);
            if (distance > 0) ratios[task] = (scatter_[a] + scatter_[b]) / distance;
        });
        return std::accumulate(ratios.begin(), ratios.end(), 0.0) /
               static_cast<double>(ratios.size());
    }

private:
    std::vector<double> scatter_, worst_;
    std::vector<Index> rival_;
};

std::vector<double> meanOver(const Groups& groups, const std::vector<double>& values) {
    std::vector<double> means(groups.count());
    for (Index group = 0; group < groups.count(); ++group) {
        for (const Index frame : groups[group]) means[group] += values[frame];
        means[group] /= static_cast<double>(groups.size(group));
    }
    return means;
}

// Finds every cluster's rival. Returns each one's mean distance to the others, which comes free.
std::vector<double> meetAll(const Source& source, const Groups& clusters, Rivals& rivals) {
    LinkTotals totals(clusters);
    Links links(clusters, Between::Centroid,
                [&](Index a, Index first, const double* to, Index count) {
                    totals(a, first, to, count);
                    for (Index i = 0; i < count; ++i) {
                        rivals.offer(a, first + i, to[i]);
                        rivals.offer(first + i, a, to[i]);
                    }
                });
    Meter meter(source.context, "scores", pairsOf(clusters.count()));
    runPass(source, clusters, Cover::Across, meter, {&links});
    std::vector<double> means(clusters.count());
    totals.storeMeans(means);
    return means;
}

void meetSome(const Source& source, const std::vector<Index>& chosen, const std::vector<Index>& all,
              Rivals& rivals) {
    Meter meter(source.context, "scores", static_cast<double>(chosen.size() * all.size()));
    forEachRow(source, chosen, source, all, meter,
               [&](Index row, Index first, const float* to, Index count) {
                   for (Index i = 0; i < count; ++i) rivals.offer(chosen[row], first + i, to[i]);
               });
}

double squaresOf(const std::vector<double>& distances, const std::vector<Index>& frames) {
    double total = 0;
    for (const Index frame : frames) total += distances[frame] * distances[frame];
    return total;
}

// The squared distances to a centroid add up to those of all pairs over the number of frames, in
// a Euclidean space. Elsewhere this is their definition: Anderson, Austral Ecol. 26, 32 (2001).
double squaresFromPairs(const Within& within, const Groups& whole) {
    std::vector<double> squares(whole.count()), pairs(whole.count());
    for (Index group = 0; group < within.groups.count(); ++group) {
        squares[within.groups.cluster[group]] += within.squares[group];
        pairs[within.groups.cluster[group]] += pairsOf(within.groups.size(group));
    }
    double total = 0;
    for (Index cluster = 0; cluster < whole.count(); ++cluster) {
        if (pairs[cluster] == 0) continue;
        total +=
            squares[cluster] / pairs[cluster] * static_cast<double>(whole.size(cluster) - 1) / 2;
    }
    return total;
}

double squaresAboutCentroid(const ClusterDist& dist, const Groups& one, const Context& context) {
    Labels labels(dist.size(), kNoise);
    for (const Index frame : one.members) labels[frame] = 0;
    return squaresOf(distancesToOwn(dist, labels, centroidsOf(dist, one, context), context),
                     one.members);
}

}  // namespace

std::vector<double> ClusterList::scatter(const Scope& medoids) {
    return meanOver(state_->all, centroidDistances(medoids));
}

Scores ClusterList::scores(const Scope& given) {
    constexpr Index kFewestClusters = 256;
    State& state = *state_;
    const Scope scope{true, given.maxPairs, given.seed};
    Scores result{kNaN, kNaN, kNaN, false};
    if (size() < 2) return result;

    const double* points = centroids(scope).data();
    const Source source = pointSource(state.dist(), state.centroids, state.context());
    const Groups clusters = singletons(size());
    Rivals rivals(scatter(scope));
    std::vector<Index> chosen = clusters.members;
    const Index affordable = std::max(scope.maxPairs / size(), kFewestClusters);
    if (exceeds(scope, pairsOf(size())) && 2 * affordable < size()) {
        chosen = Sampler(scope.seed).draw(chosen, affordable);
        meetSome(source, chosen, clusters.members, rivals);
        result.estimated = true;
    } else {
        state.separations[{false, Between::Centroid}] = meetAll(source, clusters, rivals);
    }
    result.daviesBouldin = rivals.meanRatio(chosen, state.dist(), points, state.context());

    Groups everything;
    everything.add(0, state.all.members);
    std::sort(everything.members.begin(), everything.members.end());
    double inside = 0, total = 0;
    if (state.dist().hasCentroids()) {
        inside = squaresOf(centroidDistances(), everything.members);
        total = squaresAboutCentroid(state.dist(), everything, state.context());
    } else {
        const Within overall = state.measureWithin(everything, scope);
        inside = squaresFromPairs(state.within(scope), state.all);
        total = squaresFromPairs(overall, everything);
        result.estimated |= overall.cap > 0 || state.medoidsEstimated;
    }
    if (total == 0) return result;
    result.explained = (total - inside) / total;
    const auto freedom = static_cast<double>(everything.total() - size());
    if (freedom > 0) {
        const double between = (total - inside) / static_cast<double>(size() - 1);
        result.pseudoF = inside > 0 ? between / (inside / freedom) : kInfinity;
    }
    return result;
}

}  // namespace pyclust
