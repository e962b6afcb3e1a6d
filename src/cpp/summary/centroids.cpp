#include <algorithm>

#include "summary/state.h"
#include "support/memory.h"

namespace pyclust {
namespace summary {

// A centroid is a chain of fits, so a large group is one long task. It is cut into rounds, between
// which the calling thread is free to notice a request to stop.
std::vector<double> centroidsOf(const ClusterDist& dist, const Groups& groups,
                                const Context& context) {
    constexpr Index kDoublesInRound = Index{1} << 21;
    const Index width = dist.dimension(), round = std::max<Index>(kDoublesInRound / width, 64);
    requireMemory(context, 8.0 * static_cast<double>(groups.count() * width),
                  "a centroid for each of " + std::to_string(groups.count()) + " clusters",
                  "raise the memory limit, or ask for fewer clusters");
    std::vector<double> points(groups.count() * width);
    std::vector<std::vector<double>> sums(groups.count());
    std::vector<Index> open = singletons(groups.count()).members;
    Meter meter(context, "centroids", static_cast<double>(groups.total()));
    for (Index from = 0; !open.empty(); from += round) {
        parallelFor(context, nullptr, static_cast<Index>(open.size()), [&](Index task, int thread) {
            const Index group = open[task], size = groups.size(group);
            const Index to = std::min(from + round, size);
            std::vector<double> point(width), sum = std::move(sums[group]);
            sum.resize(dist.sumSize());
            for (Index i = from; i < to; ++i) {
                dist.point(groups.members[groups.starts[group] + i], point.data());
                dist.add(point.data(), 1, sum.data());
            }
            if (to == size) {
                dist.mean(sum.data(), size, &points[group * width]);
            } else {
                sums[group] = std::move(sum);
            }
            meter.add(to - from, thread);
        });
        const auto done = [&](Index group) { return groups.size(group) <= from + round; };
        open.erase(std::remove_if(open.begin(), open.end(), done), open.end());
    }
    return points;
}

std::vector<double> distancesToOwn(const ClusterDist& dist, const Labels& labels,
                                   const std::vector<double>& points, const Context& context) {
    constexpr Index kTask = 64;
    const Index frames = dist.size(), width = dist.dimension();
    std::vector<double> distances(frames, kNaN);
    parallelFor(
        context, "distances to centroids", (frames + kTask - 1) / kTask, [&](Index task, int) {
            std::vector<double> point(width);
            for (Index frame = task * kTask; frame < std::min(frames, (task + 1) * kTask);
                 ++frame) {
                if (labels[frame] < 0) continue;
                dist.point(frame, point.data());
                distances[frame] = dist.distance(point.data(), &points[labels[frame] * width]);
            }
        });
    return distances;
}

}  // namespace summary

const std::vector<double>& ClusterList::centroids(const Scope& medoids) {
    State& state = *state_;
    const ClusterDist& dist = state.dist();
    if (dist.hasCentroids()) {
        if (state.centroids.empty()) {
            state.centroids = summary::centroidsOf(dist, state.all, state.context());
        }
        return state.centroids;
    }
    const Representatives best =
        representatives(Representative::Cumulative, 1, {true, medoids.maxPairs, medoids.seed});
    state.medoidsEstimated = best.estimated;
    if (best.frames != state.medoids) {
        state.medoids = best.frames;
        state.centroidDistances.clear();
        for (const bool sieved : {false, true})
            state.separations.erase({sieved, Between::Centroid});
        state.centroids.resize(size() * dist.dimension());
        for (Index cluster = 0; cluster < size(); ++cluster) {
            dist.point(best.frames[cluster], &state.centroids[cluster * dist.dimension()]);
        }
    }
    return state.centroids;
}

const std::vector<double>& ClusterList::centroidDistances(const Scope& medoids) {
    State& state = *state_;
    const std::vector<double>& points = centroids(medoids);
    if (state.centroidDistances.empty()) {
        state.centroidDistances =
            summary::distancesToOwn(state.dist(), state.labels, points, state.context());
    }
    return state.centroidDistances;
}

std::vector<double> ClusterList::reach(const Scope& medoids) {
    const std::vector<double>& distances = centroidDistances(medoids);
    std::vector<double> farthest(size());
    for (const Index frame : state_->all.members) {
        double& most = farthest[labels()[frame]];
        most = std::max(most, distances[frame]);
    }
    return farthest;
}

Assignment ClusterList::assign(const Frames& frames, double leastReach) {
    Centres centres{centroids(), reach()};
    for (double& most : centres.reach) most = std::max(leastReach, most);
    return pyclust::assign(state_->dist(), frames, centres, state_->context());
}

}  // namespace pyclust
