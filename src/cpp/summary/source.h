// Source: where a pass gets its distances. Meter: how it reports.
#pragma once

#include <algorithm>
#include <atomic>
#include <functional>
#include <vector>

#include "pyclust/frames.h"
#include "pyclust/pairs.h"
#include "support/parallel.h"

namespace pyclust::summary {

/// The most frames on one side of a tile.
inline constexpr Index kChunk = 256;

/// Numbered things, frames or points, that can be packed for one kernel from any thread.
struct Source {
    const ClusterDist& kernel;
    const Context& context;
    std::function<Block(const Index* items, Index count)> pack;

    /// Frames on one side of a tile. It follows from the metric alone, and so does the order of
    /// every sum: threads, memory and route play no part.
    Index chunk;

    double chunkBytes() const {
        return static_cast<double>(panelsFor(chunk) * kernel.panelBytes());
    }
};

/// The frames of `dist`.
Source frameSource(const ClusterDist& dist, const Context& context);

/// The frames of pairs.dist(), read from a kept matrix if `pairs` has one that holds all `needed`.
Source frameSource(const ClusterPairs& pairs, const std::vector<Index>& needed);

/// Points of `dist`, as rows or end to end. Their numbers must outlive the source.
Source pointSource(const ClusterDist& dist, const Frames& points, const Context& context);
Source pointSource(const ClusterDist& dist, const std::vector<double>& points,
                   const Context& context);

/// Counts the work of one stage across many loops.
class Meter {
public:
    Meter(const Context& context, const char* stage, double total)
        : progress_(context, stage), total_(std::max(total, 1.0)) {}

    /// `thread` is as parallelFor gives it. Throws Cancelled if asked to stop.
    void add(Index work, int thread) {
        const Index done = done_ += work;
        if (thread == 0) progress_.update(std::min(static_cast<double>(done) / total_, 1.0));
    }

private:
    Progress progress_;
    double total_;
    std::atomic<Index> done_{0};
};

/// The sum in double precision, in an order that the compiler may vectorise.
inline double sumOf(const float* values, Index count) {
    constexpr Index kLanes = 8;
    double total = 0;
    Index i = 0;
    if (count >= kLanes) {
        double lanes[kLanes] = {};
        for (; i + kLanes <= count; i += kLanes) {
            for (Index lane = 0; lane < kLanes; ++lane) lanes[lane] += values[i + lane];
        }
        for (const double lane : lanes) total += lane;
    }
    for (; i < count; ++i) total += values[i];
    return total;
}

/// Gets the distances of one row to `count` columns from `first` on; both are places in the lists.
using RowVisitor = std::function<void(Index row, Index first, const float* distances, Index count)>;

/// All distances of `rows` to `columns`, whose sources share a kernel. Rows are visited in
/// parallel; each sees its columns in rising order, a chunk at a time. Put the shorter list in
/// `columns`.
void forEachRow(const Source& rowSource, const std::vector<Index>& rows, const Source& columnSource,
                const std::vector<Index>& columns, Meter& meter, const RowVisitor& visit);

}  // namespace pyclust::summary
