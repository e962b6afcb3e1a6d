// The tree of the large components of a graph whose edges appear as a level rises.
#pragma once

#include <vector>

#include "pyclust/algorithm.h"

namespace pyclust {

struct LevelTree {
    std::vector<Branch> branches;  ///< none is chosen
    std::vector<Index> branchOf;   ///< the first branch that each frame is in, or -1
    std::vector<float> levelOf;    ///< the level at which it comes into that branch
};

/// `edges` are sorted by length, which is their level; those of one level appear together. A branch
/// has at least `minSize` frames. An edge from a frame to itself lets it be a branch alone.
LevelTree levelTree(Index frames, const std::vector<Edge>& edges, Index minSize);

/// Whether each branch has no children.
std::vector<char> leavesOf(const std::vector<Branch>& branches);

}  // namespace pyclust
