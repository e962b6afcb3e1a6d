// Whole tables of distances.
#pragma once

#include <functional>
#include <string>

#include "pairs/sweep.h"

namespace pyclust {

/// Fills `matrix` from a layout of Plan::Tiles, here or through `delegate`.
void fillMatrix(ClusterMatrix& matrix, const Layout& layout, const Context& context,
                const Delegate& delegate);

/// One task of a fillMatrix() that was delegated.
std::string matrixTask(Index task, const Layout& layout, const Context& context);

/// Takes the distances of one row to `count` columns from `first` on.
using TakeRow = std::function<void(Index row, Index first, Index count, const float* distances)>;

/// Passes all distances between two blocks to `take`, in parallel. For any one column, the rows
/// come in rising order and from one thread.
void crossTable(const ClusterDist& dist, const Block& rows, const Block& columns,
                const Context& context, const TakeRow& take);

}  // namespace pyclust
