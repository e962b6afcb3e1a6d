#include "pyclust/jarvis_patrick.h"

#include "cluster/common.h"
#include "support/disjoint_sets.h"
#include "support/memory.h"
#include "support/parallel.h"

namespace pyclust {
namespace {

using Options = Cluster_JarvisPatrick::Options;

/// Marks the frames of one list at a time, to count what other lists share with it.
class MarkedList {
public:
    explicit MarkedList(Index frames) : owners_(frames, -1) {}

    void mark(Index owner, const Index* first, const Index* last) {
        owner_ = owner;
        for (; first != last; ++first) owners_[*first] = owner;
    }

    bool shares(const Index* first, const Index* last, Index wanted) const {
        for (; first != last && wanted > 0; ++first) wanted -= owners_[*first] == owner_;
        return wanted <= 0;
    }

private:
    std::vector<Index> owners_;
    Index owner_ = -1;
};

/// Redoes each list that ends in a tie by sorting its whole row, as gmx does.
void settleTiesAsGromacs(ClusterPairs& pairs, Index length, Nearest& nearest) {
    std::vector<Index> tied;
    for (Index frame = 0; frame < pairs.size(); ++frame) {
        const float* distances = &nearest.distances[frame * nearest.k];
        if (distances[length - 1] == distances[length]) tied.push_back(frame);
    }
    const std::vector<Index> all = sequence(pairs.size());
    Progress progress(pairs.context(), "settling ties");
    for (Index first = 0; first < sizeOf(tied); first += kPanel) {
        const Index count = std::min<Index>(kPanel, sizeOf(tied) - first);
        const std::vector<Index> rows(tied.begin() + first, tied.begin() + first + count);
        const std::vector<float> distances = pairs.between(rows, all);
        parallelFor(pairs.context(), nullptr, count, [&](Index row, int) {
            const float* to = &distances[row * pairs.size()];
            std::vector<Index> order = all;
            std::sort(order.begin(), order.end(), [&](Index a, Index b) { return to[a] < to[b]; });
            order.erase(std::find(order.begin(), order.end(), rows[row]));
            std::copy_n(order.begin(), length, &nearest.frames[rows[row] * nearest.k]);
        });
        progress.update(static_cast<double>(first) / sizeOf(tied));
    }
}

void joinByNearest(ClusterPairs& pairs, const Options& options, DisjointSets& sets) {
    const Index frames = pairs.size(), length = std::min(options.neighbors, frames - 1);
    if (length == 0) return;
    const bool gromacsTies = options.variant == Variant::Gromacs && length < frames - 1;
    Nearest nearest = pairs.nearest(gromacsTies ? length + 1 : length);
    if (gromacsTies) settleTiesAsGromacs(pairs, length, nearest);

    const float cutoff = options.cutoff ? static_cast<float>(*options.cutoff) : kFar;
    const auto list = [&](Index frame) {
        const float* distances = &nearest.distances[frame * nearest.k];
        const Index* first = &nearest.frames[frame * nearest.k];
        const Index within = std::lower_bound(distances, distances + length, cutoff) - distances;
        return std::pair{first, first + within};
    };
    MarkedList marked(frames);
    Progress progress(pairs.context(), "comparing neighbours");
    for (Index frame = 0; frame < frames; ++frame) {
        const auto [begin, end] = list(frame);
        marked.mark(frame, begin, end);
        for (const Index* other = begin; other != end; ++other) {
            if (*other > frame || sets.find(*other) == sets.find(frame)) continue;
            const auto [first, last] = list(*other);
            if (std::find(first, last, frame) != last &&
                marked.shares(first, last, options.shared)) {
                sets.join(frame, *other);
            }
        }
        if (frame % 64 == 0) progress.update(static_cast<double>(frame) / frames);
    }
}

/// Lists have no bounded length here, so only those of a run of frames are held at a time, and
/// are compared with their neighbours' as those stream past.
void joinByCutoff(ClusterPairs& pairs, const Options& options, DisjointSets& sets) {
    const Index frames = pairs.size();
    const auto neighbors = pairs.within(*options.cutoff);
    const auto room = static_cast<Index>(memoryBudget(pairs.context()) / 8 / sizeof(Index));
    MarkedList marked(frames);
    for (Index begin = 0, end = 0; begin < frames; begin = end) {
        std::vector<Index> run, starts{0};
        while (end < frames && (end == begin || starts.back() + neighbors->counts()[end] <= room)) {
            starts.push_back(starts.back() + neighbors->counts()[end]);
            run.push_back(end++);
        }
        std::vector<Index> held(starts.back()), later;
        std::vector<char> wanted(frames);
        neighbors->forEach(run, [&](Index frame, const std::vector<Index>& list) {
            std::copy(list.begin(), list.end(), held.begin() + starts[frame - begin]);
            for (const Index other : list) wanted[other] |= other > frame;
        });
        for (Index frame = begin; frame < frames; ++frame) {
            if (wanted[frame]) later.push_back(frame);
        }
        neighbors->forEach(later, [&](Index frame, const std::vector<Index>& list) {
            marked.mark(frame, list.data(), list.data() + list.size());
            for (const Index other : list) {
                if (other < begin || other >= std::min(end, frame)) continue;
                if (sets.find(other) != sets.find(frame) &&
                    marked.shares(held.data() + starts[other - begin],
                                  held.data() + starts[other - begin + 1], options.shared)) {
                    sets.join(frame, other);
                }
            }
        });
    }
}

}  // namespace

Cluster_JarvisPatrick::Cluster_JarvisPatrick(Options options) : options_(options) {
    requireAtLeast(options.neighbors, 0, "the number of neighbours");
    requireAtLeast(options.shared, 0, "the number of shared neighbours");
    requireVariant(options.variant, Variant::Gromacs, "Jarvis-Patrick");
    if (options.cutoff) requirePositive(*options.cutoff, "the cutoff");
    if (options.neighbors == 0 && !options.cutoff) {
        throw InputError("Jarvis-Patrick needs a number of neighbours above 0, or a cutoff");
    }
    if (options.neighbors > 0 && options.shared >= options.neighbors) {
        throw InputError("two frames cannot share " + std::to_string(options.shared) + " of " +
                         std::to_string(options.neighbors) +
                         " neighbours, since each is one of the other's: ask for fewer shared");
    }
}

Labels Cluster_JarvisPatrick::run(ClusterPairs& pairs) const {
    DisjointSets sets(pairs.size());
    (options_.neighbors > 0 ? joinByNearest : joinByCutoff)(pairs, options_, sets);
    Labels labels;
    for (Index frame = 0; frame < pairs.size(); ++frame) labels.push_back(sets.find(frame));
    compact(labels);
    return labels;
}

}  // namespace pyclust
