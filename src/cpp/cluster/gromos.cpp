#include "pyclust/gromos.h"

#include <queue>

#include "cluster/common.h"
#include "support/parallel.h"

namespace pyclust {
namespace {

/// A possible centre. The greater is picked first.
struct Candidate {
    Index count, frame;

    bool operator<(const Candidate& other) const {
        return count != other.count ? count < other.count : frame > other.frame;
    }
};

/// The clusters made so far.
struct Gathering {
    explicit Gathering(Index frames) : result{Labels(frames, kNoise), {}} {}

    bool isFree(Index frame) const { return result.labels[frame] == kNoise; }

    /// Makes a cluster of those that are free among a centre and its neighbours.
    void gather(Index centre, const std::vector<Index>& neighbors) {
        take(centre);
        for (const Index frame : neighbors) take(frame);
        result.centres.push_back(centre);
    }

    /// Tells `neighbors` of the frames taken since the last call.
    void flush(Neighbors& neighbors, bool keepCounting, Progress& progress) {
        neighbors.remove(taken, keepCounting);
        done += sizeOf(taken);
        taken.clear();
        progress.update(static_cast<double>(done) / sizeOf(result.labels));
    }

    void take(Index frame) {
        if (!isFree(frame)) return;
        result.labels[frame] = sizeOf(result.centres);
        taken.push_back(frame);
    }

    Cluster_Gromos::Result result;
    std::vector<Index> taken;
    Index done = 0;
};

/// Counts only fall, so the heap holds upper bounds, corrected as they come to its top.
using Heap = std::priority_queue<Candidate>;

/// Pops the best free frames that have neighbours: at most `wanted`, and fewer if lists are long.
std::vector<Index> popBest(Heap& heap, const std::vector<Index>& counts, const Gathering& clusters,
                           Index wanted) {
    std::vector<Index> batch;
    Index listed = 0;
    while (!heap.empty() && heap.top().count > 0 && sizeOf(batch) < wanted &&
           listed < sizeOf(counts)) {
        const Candidate top = heap.top();
        heap.pop();
        if (!clusters.isFree(top.frame)) continue;
        if (top.count == counts[top.frame]) {
            batch.push_back(top.frame);
            listed += top.count;
        } else {
            heap.push({counts[top.frame], top.frame});
        }
    }
    return batch;
}

/// Neighbours are fetched for a batch of candidates at once. One of them is the true next centre
/// if what is left of its list still beats every bound in the heap.
void gatherStandard(Neighbors& neighbors, Gathering& clusters, Progress& progress) {
    const Index frames = sizeOf(clusters.result.labels);
    Heap heap;
    for (Index frame = 0; frame < frames; ++frame) heap.push({neighbors.counts()[frame], frame});

    for (Index wanted = kPanel;;) {
        const std::vector<Index> batch = popBest(heap, neighbors.counts(), clusters, wanted);
        if (batch.empty()) break;
        const Index before = sizeOf(clusters.result.centres);
        neighbors.forEach(batch, [&](Index frame, const std::vector<Index>& list) {
            if (!clusters.isFree(frame)) return;
            const auto isFree = [&](Index other) { return clusters.isFree(other); };
            const Candidate now{std::count_if(list.begin(), list.end(), isFree), frame};
            while (!heap.empty() && !clusters.isFree(heap.top().frame)) heap.pop();
            // Only an untouched list is sure to beat the rest of the batch.
            if (now.count == sizeOf(list) && (heap.empty() || heap.top() < now)) {
                clusters.gather(frame, list);
            } else {
                heap.push(now);
            }
        });
        clusters.flush(neighbors, false, progress);
        wanted = std::max<Index>(kPanel, 2 * (sizeOf(clusters.result.centres) - before));
    }
    for (Index frame = 0; frame < frames; ++frame) {
        if (clusters.isFree(frame)) clusters.gather(frame, {});
    }
}

void gatherAsGromacs(Neighbors& neighbors, Gathering& clusters, Progress& progress) {
    std::vector<Candidate> candidates;
    for (const Index frame : sequence(sizeOf(clusters.result.labels))) {
        candidates.push_back({0, frame});
    }
    for (;;) {
        const std::vector<Index>& counts = neighbors.counts();
        for (auto& [count, frame] : candidates) count = counts[frame] + clusters.isFree(frame);
        std::sort(candidates.begin(), candidates.end(),
                  [](const Candidate& a, const Candidate& b) { return a.count > b.count; });
        while (!candidates.empty() && candidates.back().count == 0) candidates.pop_back();
        if (candidates.empty()) return;

        const Index centre = candidates.front().frame;
        if (counts[centre] == 0) {
            clusters.gather(centre, {});
        } else {
            neighbors.forEach({centre}, [&](Index, const std::vector<Index>& list) {
                clusters.gather(centre, list);
            });
        }
        clusters.flush(neighbors, true, progress);
    }
}

}  // namespace

Cluster_Gromos::Cluster_Gromos(Options options) : options_(options) {
    requirePositive(options.cutoff, "the cutoff");
    requireVariant(options.variant, Variant::Gromacs, "gromos");
}

Cluster_Gromos::Result Cluster_Gromos::solve(ClusterPairs& pairs) const {
    const auto neighbors = pairs.within(options_.cutoff);
    Gathering clusters(pairs.size());
    Progress progress(pairs.context(), "gathering clusters");
    const auto gather = options_.variant == Variant::Gromacs ? gatherAsGromacs : gatherStandard;
    gather(*neighbors, clusters, progress);
    return std::move(clusters.result);
}

}  // namespace pyclust
