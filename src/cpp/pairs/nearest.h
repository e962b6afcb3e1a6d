// Searches for the nearest and the farthest frames.
#pragma once

#include "pairs/sweep.h"

namespace pyclust {

/// Does a sweep of Kind::Nearest, Higher or Other, and writes the rows that it asks about into
/// `found`, which is by frame and has its size already.
void findNearest(const Question& question, const Layout& layout, const Context& context,
                 const Delegate& delegate, Nearest& found);

/// A Nearest in which no frame has found any.
Nearest noneFound(Index size, Index k);

/// Whether `a` wins over `b` as the farthest pair.
bool farther(const Edge& a, const Edge& b);

/// The minimum spanning tree, as ClusterPairs::spanningTree() defines it.
std::vector<Edge> findSpanningTree(const std::vector<float>& core, const Layout& layout,
                                   const Context& context, const Delegate& delegate);

}  // namespace pyclust
