// cluster(): from a metric and a method to numbered clusters, in one call.
#pragma once

#include <limits>
#include <optional>
#include <string>

#include "pyclust/algorithm.h"
#include "pyclust/list.h"
#include "pyclust/metrics.h"
#include "pyclust/sieve.h"

namespace pyclust {

struct ClusterOptions {
    /// The method sees one frame in so many: at regular steps or, given a seed, at random.
    Index sieve = 1;
    std::optional<Index> sieveSeed;

    /// How the other frames then get their clusters.
    Restore restore = Restore::Closest;
    double restoreCutoff = std::numeric_limits<double>::infinity();

    Order order = Order::Size;

    /// A folder for a matrix that does not fit in memory. Without one, that is an InputError.
    std::string scratch;
};

/// Runs `method` on the frames of `dist`, and labels them all. The result holds `dist` and a copy
/// of `context` for the statistics that are asked of it later, but no matrix. Throws InputError, or
/// Cancelled if the context's progress function asks for it.
ClusterList cluster(DistPtr dist, const Algorithm& method, const ClusterOptions& options = {},
                    const Context& context = {});

}  // namespace pyclust
