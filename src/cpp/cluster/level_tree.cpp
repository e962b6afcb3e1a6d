#include "cluster/level_tree.h"

#include "cluster/common.h"
#include "support/disjoint_sets.h"

namespace pyclust {
namespace {

class Builder {
public:
    Builder(Index frames, Index minSize)
        : tree{{}, std::vector<Index>(frames, -1), std::vector<float>(frames, kFar)},
          minSize_(minSize),
          sets_(frames),
          sizes_(frames, 1),
          branchAt_(frames, -1),
          next_(sequence(frames)) {}

    /// Adds all the edges of one level.
    void add(const Edge* first, const Edge* last) {
        // Pairs of a component after these edges, and one that went into it.
        parts_.clear();
        for (const Edge* edge = first; edge != last; ++edge) {
            for (const Index end : {edge->a, edge->b}) parts_.emplace_back(0, sets_.find(end));
        }
        for (const Edge* edge = first; edge != last; ++edge) sets_.join(edge->a, edge->b);
        for (auto& [whole, part] : parts_) whole = sets_.find(part);
        std::sort(parts_.begin(), parts_.end());
        parts_.erase(std::unique(parts_.begin(), parts_.end()), parts_.end());

        for (Index place = 0; place < sizeOf(parts_);) {
            const Index whole = parts_[place].first;
            group_.clear();
            for (; place < sizeOf(parts_) && parts_[place].first == whole; ++place) {
                group_.push_back(parts_[place].second);
            }
            unite(whole, first->length);
        }
    }

    LevelTree tree;

private:
    /// Makes one component of those in group_, of which `whole` is the first.
    void unite(Index whole, float level) {
        Index size = 0, large = 0, branch = -1;
        for (const Index part : group_) {
            size += sizes_[part];
            large += branchAt_[part] >= 0;
            branch = std::max(branch, branchAt_[part]);
        }
        sizes_[whole] = size;
        if (size < minSize_) {
            for (const Index part : group_) std::swap(next_[whole], next_[part]);
            return;
        }
        if (large != 1) {
            branch = sizeOf(tree.branches);
            tree.branches.push_back({-1, level, level, 0, 0, false});
        }
        for (const Index part : group_) {
            if (branchAt_[part] < 0) {
                enter(part, branch, level);
            } else if (large > 1) {
                tree.branches[branchAt_[part]].parent = branch;
                tree.branches[branchAt_[part]].death = level;
            }
        }
        branchAt_[whole] = branch;
        tree.branches[branch].size = size;
        tree.branches[branch].frame = whole;
    }

    void enter(Index part, Index branch, float level) {
        for (Index frame = part; tree.branchOf[frame] < 0; frame = next_[frame]) {
            tree.branchOf[frame] = branch;
            tree.levelOf[frame] = level;
        }
    }

    Index minSize_;
    DisjointSets sets_;
    std::vector<Index> sizes_, branchAt_;  // of each component, at its first frame
    std::vector<Index> next_;              // the frames of a small component form a ring
    std::vector<std::pair<Index, Index>> parts_;
    std::vector<Index> group_;
};

}  // namespace

LevelTree levelTree(Index frames, const std::vector<Edge>& edges, Index minSize) {
    Builder builder(frames, minSize);
    const Edge* end = edges.data() + edges.size();
    for (const Edge* first = edges.data(); first != end;) {
        const Edge* last = first;
        while (last != end && last->length == first->length) ++last;
        builder.add(first, last);
        first = last;
    }
    for (Branch& branch : builder.tree.branches) {
        if (branch.parent < 0) branch.death = edges.back().length;
    }
    return std::move(builder.tree);
}

std::vector<char> leavesOf(const std::vector<Branch>& branches) {
    std::vector<char> leaves(branches.size(), true);
    for (const Branch& branch : branches) {
        if (branch.parent >= 0) leaves[branch.parent] = false;
    }
    return leaves;
}

}  // namespace pyclust
