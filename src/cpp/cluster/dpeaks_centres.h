// The ways to choose density peaks from a decision graph. Each gives frames in no set order.
#pragma once

#include <vector>

#include "pyclust/dpeaks.h"

namespace pyclust {

std::vector<Index> peaksAbove(const DecisionGraph& graph, double minDensity, double minDistance);
std::vector<Index> highestPeaks(const DecisionGraph& graph, Index count);
std::vector<Index> peaksBeforeGap(const DecisionGraph& graph, double cutoff);

RunningAverage runningAverage(const DecisionGraph& graph);
std::vector<Index> peaksAbove(const RunningAverage& average);

}  // namespace pyclust
