#pragma once

#include "pairs/shells.h"
#include "pairs/sweep.h"

namespace pyclust {

/// Finds who lies within `cutoff`, and stores that if it takes no more than `room` bytes.
std::unique_ptr<Neighbors> findNeighbors(double cutoff, std::shared_ptr<const Layout> layout,
                                         double room, const Context& context,
                                         const Delegate& delegate, const Shells* known = nullptr);

}  // namespace pyclust
