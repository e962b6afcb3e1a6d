// Small inputs, each with its distances worked out by other means than the core's.
#pragma once

#include <string>
#include <vector>

#include "pyclust/pyclust.h"

namespace samples {

using pyclust::Index;
using Row = std::vector<double>;
using Table = std::vector<Row>;

/// Rows scattered about three centres far apart. Row i belongs to plantedLabel(i).
Table blobs(Index count, Index width, unsigned seed = 1);
inline Index plantedLabel(Index row) {
    return row % 6 < 3 ? 0 : row % 6 < 5 ? 1 : 2;
}

pyclust::Frames framesOf(const Table& rows);

struct Metric {
    std::string name;
    pyclust::DistPtr dist;
    Table expected;
};

/// Every kind of metric, over 75 frames: four panels and part of a fifth.
const std::vector<Metric>& metrics();

/// The core's own distances, as a square.
Table distances(const pyclust::DistPtr& dist);

/// A distance that this share of the pairs lies below. It is one of them, to test strictness.
double quantile(const Table& distances, double share);

/// Calls test(pairs, distances) for every metric by every route.
void forEachRoute(const std::function<void(pyclust::ClusterPairs&, const Table&)>& test);

/// The labels renamed by first frame, so that equal partitions compare equal.
pyclust::Labels canonical(pyclust::Labels labels);

}  // namespace samples
