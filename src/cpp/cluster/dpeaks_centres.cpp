#include "cluster/dpeaks_centres.h"

#include <cmath>
#include <functional>

#include "cluster/common.h"

namespace pyclust {
namespace {

/// The frame counts towards its own density here, so that a lone frame's distance still matters.
double height(const DecisionGraph& graph, Index frame) {
    return (graph.density[frame] + 1) * graph.distance[frame];
}

/// Of the frames' distances: the largest has weight 1, the next 1/e, and so on.
double weightedMean(const DecisionGraph& graph, const std::vector<Index>& frames) {
    std::vector<float> distances;
    for (const Index frame : frames) distances.push_back(graph.distance[frame]);
    std::sort(distances.begin(), distances.end(), std::greater<>());
    double sum = 0, weights = 0;
    for (Index place = 0; place < sizeOf(distances); ++place) {
        const double weight = std::exp(-static_cast<double>(place));
        sum += weight * distances[place];
        weights += weight;
    }
    return sum / weights;
}

double smoothedAt(const std::vector<double>& weighted, Index level) {
    double squares = 0, sum = 0;
    const Index end = std::min(level + 3, sizeOf(weighted));
    for (Index other = std::max<Index>(level - 2, 0); other < end; ++other) {
        squares += weighted[other] * weighted[other];
        sum += weighted[other];
    }
    return sum > 0 ? squares / sum : 0;
}

double deviationOfPositive(const std::vector<double>& values) {
    double count = 0, sum = 0, squares = 0;
    for (const double value : values) {
        if (value <= 0) continue;
        count += 1;
        sum += value;
        squares += value * value;
    }
    return count > 0 ? std::sqrt(std::max(squares / count - sum * sum / (count * count), 0.0)) : 0;
}

}  // namespace

std::vector<Index> peaksAbove(const DecisionGraph& graph, double minDensity, double minDistance) {
    std::vector<Index> peaks;
    for (Index frame = 0; frame < sizeOf(graph.density); ++frame) {
        if (graph.density[frame] >= minDensity && graph.distance[frame] >= minDistance) {
            peaks.push_back(frame);
        }
    }
    return peaks;
}

std::vector<Index> highestPeaks(const DecisionGraph& graph, Index count) {
    std::vector<double> keys;
    for (Index frame = 0; frame < sizeOf(graph.density); ++frame) {
        keys.push_back(graph.denser[frame] < 0 ? -kFar : -height(graph, frame));
    }
    std::vector<Index> peaks = orderBy(keys);
    peaks.resize(count);
    return peaks;
}

std::vector<Index> peaksBeforeGap(const DecisionGraph& graph, double cutoff) {
    std::vector<Index> peaks = highestPeaks(graph, sizeOf(graph.density));
    const auto onSlope = [&](Index frame) { return graph.distance[frame] < cutoff; };
    peaks.erase(std::remove_if(peaks.begin() + 1, peaks.end(), onSlope), peaks.end());

    std::vector<double> heights;
    for (const Index peak : peaks) heights.push_back(height(graph, peak));
    heights.push_back(cutoff);  // the least that a peak can have
    // The densest frame's distance is only a convention: lend it the next peak's.
    if (peaks.size() > 1) heights[0] = (graph.density[peaks[0]] + 1) * graph.distance[peaks[1]];

    Index last = 0;
    for (Index place = 1; place < sizeOf(peaks); ++place) {
        if (heights[place] / heights[place + 1] > heights[last] / heights[last + 1]) last = place;
    }
    peaks.resize(last + 1);
    return peaks;
}

RunningAverage runningAverage(const DecisionGraph& graph) {
    std::vector<double> levels, weighted;
    std::vector<std::vector<Index>> members;
    for (const Index frame : orderBy(graph.density)) {
        if (levels.empty() || graph.density[frame] != levels.back()) {
            levels.push_back(graph.density[frame]);
            members.emplace_back();
        }
        members.back().push_back(frame);
    }
    for (const auto& frames : members) weighted.push_back(weightedMean(graph, frames));

    RunningAverage average;
    average.excess.resize(graph.density.size());
    for (Index level = 0; level < sizeOf(levels); ++level) {
        if (levels[level] == 0) continue;  // it only helps to smooth the next two
        average.levels.push_back(levels[level]);
        average.weighted.push_back(weighted[level]);
        average.smoothed.push_back(smoothedAt(weighted, level));
        for (const Index frame : members[level]) {
            average.excess[frame] = graph.distance[frame] - average.smoothed.back();
        }
    }
    average.threshold = deviationOfPositive(average.excess);
    return average;
}

std::vector<Index> peaksAbove(const RunningAverage& average) {
    std::vector<Index> peaks;
    for (Index frame = 0; frame < sizeOf(average.excess); ++frame) {
        if (average.excess[frame] > average.threshold) peaks.push_back(frame);
    }
    return peaks;
}

}  // namespace pyclust
