#include <algorithm>

#include "summary/reducers.h"

namespace pyclust::summary {
namespace {

double sumOfSquares(const float* values, Index count) {
    constexpr Index kLanes = 8;
    double lanes[kLanes] = {}, total = 0;
    Index i = 0;
    for (; i + kLanes <= count; i += kLanes) {
        for (Index lane = 0; lane < kLanes; ++lane) {
            lanes[lane] += static_cast<double>(values[i + lane]) * values[i + lane];
        }
    }
    for (; i < count; ++i) total += static_cast<double>(values[i]) * values[i];
    for (const double lane : lanes) total += lane;
    return total;
}

// Rows that are summed side by side, so that narrow groups cost little more than their loads. Tiles
// are whole panels high, so a strip never leaves one.
constexpr Index kStrip = 8;
using Strip = std::array<double, kStrip>;

Strip sumRows(const float* distances, Index width) {
    Strip sums;
    if (width >= 32) {
        for (Index row = 0; row < kStrip; ++row)
            sums[row] = sumOf(distances + row * kStride, width);
        return sums;
    }
    for (Index row = 0; row < kStrip; ++row) sums[row] = distances[row * kStride];
    for (Index column = 1; column < width; ++column) {
        for (Index row = 0; row < kStrip; ++row) sums[row] += distances[row * kStride + column];
    }
    return sums;
}

void sumColumns(const float* distances, Index top, Index bottom, Index width, double* out) {
    std::copy_n(distances + top * kStride, width, out);
    for (Index row = top + 1; row < bottom; ++row) {
        for (Index column = 0; column < width; ++column) {
            out[column] += distances[row * kStride + column];
        }
    }
}

}  // namespace

OwnSums::OwnSums(const Groups& groups)
    : sums(groups.total()), squares(groups.count()), groups_(groups) {}

void OwnSums::reduce(const Tile& tile, const float* distances, Index slot) {
    if (!tile.diagonal() && !tile.insideOneGroup()) return;
    Slot& out = slots_[slot];
    const std::vector<Index> rows = boundsWithin(*tile.rows, groups_);
    const std::vector<Index> columns = boundsWithin(*tile.columns, groups_);
    for (Index group = 0; group < tile.rows->groupCount(); ++group) {
        const Index width = columns[group + 1] - columns[group];
        out.squares[group] = 0;
        for (Index row = rows[group]; row < rows[group + 1]; ++row) {
            const float* own = distances + row * kStride + columns[group];
            out.rows[row] = sumOf(own, width);
            out.squares[group] += sumOfSquares(own, width);
        }
    }
    if (!tile.diagonal()) sumColumns(distances, 0, rows.back(), columns.back(), out.columns.data());
}

void OwnSums::merge(const Tile& tile, Index slot) {
    if (!tile.diagonal() && !tile.insideOneGroup()) return;
    const Slot& in = slots_[slot];
    const Chunk &rows = *tile.rows, &columns = *tile.columns;
    for (Index i = 0; i < rows.size(); ++i) sums[rows.begin + i] += in.rows[i];
    for (Index i = 0; i < rows.groupCount(); ++i) {
        squares[rows.firstGroup + i] += tile.diagonal() ? in.squares[i] / 2 : in.squares[i];
    }
    if (tile.diagonal()) return;
    for (Index i = 0; i < columns.size(); ++i) sums[columns.begin + i] += in.columns[i];
}

NearestGroup::NearestGroup(const Groups& groups)
    : means(groups.total(), kInfinity), groups_(groups), running_(groups.total()) {}

void NearestGroup::reduce(const Tile& tile, const float* distances, Index slot) {
    if (tile.insideOneGroup()) return;
    reduceRows(tile, distances, slots_[slot].rows);
    if (!tile.diagonal()) reduceColumns(tile, distances, slots_[slot].columns);
}

void NearestGroup::reduceRows(const Tile& tile, const float* distances, Side& out) const {
    const std::vector<Index> bounds = boundsWithin(*tile.columns, groups_);
    for (Index top = 0; top < tile.rows->size(); top += kStrip) {
        Strip least;
        least.fill(kInfinity);
        for (Index group = 0; group < tile.columns->groupCount(); ++group) {
            const Index left = bounds[group], width = bounds[group + 1] - left;
            const double scale = tile.columns->piece ? 1.0 : 1.0 / static_cast<double>(width);
            const Strip sums = sumRows(distances + top * kStride + left, width);
            if (tile.diagonal()) {
                for (Index row = 0; row < kStrip; ++row) {
                    const bool own = top + row >= left && top + row < left + width;
                    if (!own) least[row] = std::min(least[row], scale * sums[row]);
                }
            } else {
                for (Index row = 0; row < kStrip; ++row)
                    least[row] = std::min(scale * sums[row], least[row]);
            }
        }
        std::copy(least.begin(), least.end(), out.begin() + top);
    }
}

void NearestGroup::reduceColumns(const Tile& tile, const float* distances, Side& out) const {
    const std::vector<Index> bounds = boundsWithin(*tile.rows, groups_);
    const Index width = tile.columns->size();
    Side sums;
    out.fill(kInfinity);
    for (Index group = 0; group < tile.rows->groupCount(); ++group) {
        const Index top = bounds[group], bottom = bounds[group + 1];
        const double scale = tile.rows->piece ? 1.0 : 1.0 / static_cast<double>(bottom - top);
        sumColumns(distances, top, bottom, width, sums.data());
        for (Index column = 0; column < width; ++column) {
            const double mean = scale * sums[column];
            out[column] = mean < out[column] ? mean : out[column];
        }
    }
}

void NearestGroup::merge(const Tile& tile, Index slot) {
    if (tile.insideOneGroup()) return;
    mergeSide(*tile.rows, *tile.columns, slots_[slot].rows);
    if (!tile.diagonal()) mergeSide(*tile.columns, *tile.rows, slots_[slot].columns);
}

void NearestGroup::mergeSide(const Chunk& chunk, const Chunk& other, const Side& values) {
    const double size = other.piece ? static_cast<double>(groups_.size(other.firstGroup)) : 1.0;
    for (Index at = chunk.begin; at < chunk.end; ++at) {
        running_[at] += values[at - chunk.begin];
        if (!other.closes) continue;
        means[at] = std::min(means[at], running_[at] / size);
        running_[at] = 0;
    }
}

}  // namespace pyclust::summary
