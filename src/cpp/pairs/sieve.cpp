#include "pyclust/sieve.h"

#include <algorithm>
#include <string>
#include <utility>

#include "pyclust/list.h"
#include "summary/groups.h"
#include "summary/source.h"
#include "support/random.h"

namespace pyclust {

using namespace summary;

namespace {

constexpr const char* kStage = "restoring sieved frames";

Index keptCount(Index total, Index step) {
    if (step < 1) throw InputError("a sieve must be at least 1");
    if (total < 1) throw InputError("there are no frames to sieve");
    return (total - 1) / step + 1;
}

Nearest nearestCentres(const ClusterDist& dist, const std::vector<Index>& frames,
                       const std::vector<double>& centres, const Context& context) {
    const Index count = static_cast<Index>(centres.size()) / dist.dimension();
    Nearest nearest{1, std::vector<Index>(frames.size(), 0),
                    std::vector(frames.size(), std::numeric_limits<float>::infinity())};
    Meter meter(context, kStage, static_cast<double>(frames.size()) * static_cast<double>(count));
    forEachRow(frameSource(dist, context), frames, pointSource(dist, centres, context),
               singletons(count).members, meter,
               [&](Index row, Index first, const float* distances, Index width) {
                   const float* least = std::min_element(distances, distances + width);
                   if (*least >= nearest.distances[row]) return;
                   nearest.distances[row] = *least;
                   nearest.frames[row] = first + (least - distances);
               });
    return nearest;
}

// Labels each of the `doubtful` frames that has a member of its group's cluster within the cutoff.
void acceptNearMembers(const Source& source, const ClusterList& list, const Groups& doubtful,
                       float cutoff, Labels& labels) {
    const std::vector<Index> sizes = list.sizes();
    double work = 0;
    for (Index group = 0; group < doubtful.count(); ++group) {
        work += static_cast<double>(doubtful.size(group) * sizes[doubtful.cluster[group]]);
    }
    Meter meter(source.context, kStage, work);
    for (Index group = 0; group < doubtful.count(); ++group) {
        const Index cluster = doubtful.cluster[group];
        const std::vector<Index> frames = doubtful[group];
        forEachRow(source, frames, source, list.members(cluster), meter,
                   [&](Index row, Index, const float* distances, Index count) {
                       if (labels[frames[row]] == kNoise &&
                           *std::min_element(distances, distances + count) < cutoff) {
                           labels[frames[row]] = list.givenLabels()[cluster];
                       }
                   });
    }
}

}  // namespace

ClusterSieve::ClusterSieve(Index total, std::vector<Index> frames)
    : total_(total), frames_(std::move(frames)) {
    if (frames_.empty()) throw InputError("a sieve must keep at least one frame");
    if (frames_.front() < 0 || frames_.back() >= total_ ||
        std::adjacent_find(frames_.begin(), frames_.end(), std::greater_equal<>()) !=
            frames_.end()) {
        throw InputError("a sieve's frames must rise, and lie between 0 and " +
                         std::to_string(total_ - 1));
    }
}

ClusterSieve ClusterSieve::regular(Index total, Index step) {
    std::vector<Index> frames(keptCount(total, step));
    for (Index i = 0; i < static_cast<Index>(frames.size()); ++i) frames[i] = i * step;
    return {total, std::move(frames)};
}

ClusterSieve ClusterSieve::random(Index total, Index step, Index seed) {
    constexpr Index kDraws = Index{1} << 24;  // the different numbers that RANMAR has
    const Index wanted = keptCount(total, step);
    Ranmar ranmar(seed);
    if (wanted == total) return regular(total, 1);
    if (total > kDraws) {
        std::vector<Index> frames = Sampler(seed).draw(regular(total, 1).frames(), wanted);
        std::sort(frames.begin(), frames.end());
        return {total, std::move(frames)};
    }
    std::vector<char> drawn(total);
    for (Index count = 0; count < wanted;) {
        if (!std::exchange(drawn[ranmar.below(total)], char{1})) ++count;
    }
    std::vector<Index> frames;
    for (Index frame = 0; frame < total; ++frame) {
        if (drawn[frame]) frames.push_back(frame);
    }
    return {total, std::move(frames)};
}

Labels ClusterSieve::restore(std::shared_ptr<const ClusterDist> dist, const Labels& labels,
                             Restore rule, double cutoff, const Context& context) const {
    if (!dist || dist->size() != total_ || labels.size() != frames_.size()) {
        throw InputError("this sieve needs a metric of " + std::to_string(total_) +
                         " frames, and labels for the " + std::to_string(frames_.size()) + " kept");
    }
    if (rule != Restore::Closest && !(cutoff > 0)) {
        throw InputError("the cutoff for restoring sieved frames must be above 0");
    }
    Labels all(total_, kNoise);
    std::vector<Index> rest;
    for (Index frame = 0, next = 0; frame < total_; ++frame) {
        if (next < static_cast<Index>(frames_.size()) && frames_[next] == frame) {
            all[frame] = std::max(labels[next++], kNoise);
        } else {
            rest.push_back(frame);
        }
    }
    if (rest.empty()) return all;
    ClusterList list(std::make_shared<ClusterPairs>(dist, context), all, Order::Given);
    if (list.size() == 0) return all;

    const Nearest nearest = nearestCentres(*dist, rest, list.centroids(), context);
    const auto limit = static_cast<float>(cutoff);
    Labels doubtful(total_, kNoise);
    for (std::size_t i = 0; i < rest.size(); ++i) {
        if (rule == Restore::Closest || nearest.distances[i] < limit) {
            all[rest[i]] = list.givenLabels()[nearest.frames[i]];
        } else {
            doubtful[rest[i]] = nearest.frames[i];
        }
    }
    if (rule == Restore::NearMember) {
        acceptNearMembers(frameSource(*dist, context), list, groupByLabel(doubtful, list.size()),
                          limit, all);
    }
    return all;
}

}  // namespace pyclust
