// Borůvka's algorithm: in each round, components take their shortest edge out. Each frame keeps a
// few of its nearest frames outside its component, and searches again only when all of those have
// come inside and it could still beat its component's best edge.
#include <algorithm>
#include <limits>
#include <tuple>

#include "pairs/nearest.h"
#include "support/disjoint_sets.h"

namespace pyclust {
namespace {

constexpr Index kKept = 8;
constexpr float kInfinity = std::numeric_limits<float>::infinity();

bool shorter(const Edge& a, const Edge& b) {
    return std::tie(a.length, a.a, a.b) < std::tie(b.length, b.a, b.b);
}

class Boruvka {
public:
    Boruvka(const std::vector<float>& core, const Layout& layout)
        : layout_(layout),
          size_(layout.size()),
          sets_(size_),
          component_(size_),
          kept_(noneFound(size_, kKept)),
          floor_(core.empty() ? std::vector<float>(size_) : core) {
        question_.kind = Kind::Other;
        question_.k = kKept;
        question_.columns = layout.masks();
        question_.numbers.resize(size_);
        question_.limit.resize(size_);
        for (Index at = 0; at < size_ && !core.empty(); ++at)
            question_.core.push_back(core[layout.order[at]]);
    }

    std::vector<Edge> run(const Context& context, const Delegate& delegate) {
        std::vector<Edge> tree;
        while (static_cast<Index>(tree.size()) + 1 < size_) {
            const Index largest = labelComponents();
            best_.assign(size_, {-1, -1, kInfinity});
            // The largest component is the dearest to search, and the others will reach it.
            std::vector<char> stale(size_);
            for (Index frame = 0; frame < size_; ++frame)
                stale[frame] = !offer(frame) && component_[frame] != largest;
            search(stale, context, delegate);
            for (Index frame = 0; frame < size_; ++frame) {
                const Edge& edge = best_[frame];
                if (frame != largest && edge.a >= 0 && sets_.join(edge.a, edge.b))
                    tree.push_back(edge);
            }
        }
        std::sort(tree.begin(), tree.end(), shorter);
        return tree;
    }

private:
    /// Returns the largest.
    Index labelComponents() {
        std::vector<Index> sizes(size_);
        for (Index frame = 0; frame < size_; ++frame)
            ++sizes[component_[frame] = sets_.find(frame)];
        return std::max_element(sizes.begin(), sizes.end()) - sizes.begin();
    }

    /// Offers the frame's shortest edge out to its component. False if it knows none.
    bool offer(Index frame) {
        for (Index at = frame * kKept; at < (frame + 1) * kKept && kept_.frames[at] >= 0; ++at) {
            const Index other = kept_.frames[at];
            if (component_[other] == component_[frame]) continue;
            const Edge edge{std::min(frame, other), std::max(frame, other), kept_.distances[at]};
            Edge& best = best_[component_[frame]];
            if (best.a < 0 || shorter(edge, best)) best = edge;
            return true;
        }
        return false;
    }

    void search(std::vector<char>& stale, const Context& context, const Delegate& delegate) {
        for (Index at = 0; at < size_; ++at) {
            const Index frame = layout_.order[at];
            const float best = best_[component_[frame]].length;
            stale[frame] &= floor_[frame] <= best;
            question_.numbers[at] = static_cast<double>(component_[frame]);
            question_.limit[at] =
                1.25f * best;  // a little further than need be, to last some rounds
        }
        question_.rows = layout_.masks(stale);
        findNearest(question_, layout_, context, delegate, kept_);
        for (Index at = 0; at < size_; ++at) {
            const Index frame = layout_.order[at];
            if (!stale[frame]) continue;
            floor_[frame] = std::min(question_.limit[at], kept_.distances[(frame + 1) * kKept - 1]);
            offer(frame);
        }
    }

    const Layout& layout_;
    Index size_;
    DisjointSets sets_;
    std::vector<Index> component_;
    Nearest kept_;
    std::vector<float> floor_;  // no edge out that a frame has not kept is shorter
    std::vector<Edge> best_;    // for each component
    Question question_;
};

}  // namespace

std::vector<Edge> findSpanningTree(const std::vector<float>& core, const Layout& layout,
                                   const Context& context, const Delegate& delegate) {
    return Boruvka(core, layout).run(context, delegate);
}

}  // namespace pyclust
