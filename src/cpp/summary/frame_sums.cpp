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

// Group by group, so that the inner loops have one length and the rows' minima are independent.
void NearestGroup::reduceRows(const Tile& tile, const float* distances, Side& out) const {
    const std::vector<Index> bounds = boundsWithin(*tile.columns, groups_);
    const Index height = tile.rows->size();
    out.fill(kInfinity);
    for (Index group = 0; group < tile.columns->groupCount(); ++group) {
        const Index left = bounds[group], width = bounds[group + 1] - left;
        const double scale = tile.columns->piece ? 1.0 : 1.0 / static_cast<double>(width);
        const auto visit = [&](Index top, Index bottom) {
            for (Index row = top; row < bottom; ++row) {
                out[row] =
                    std::min(out[row], scale * sumOf(distances + row * kStride + left, width));
            }
        };
        visit(0, tile.diagonal() ? left : height);
        if (tile.diagonal()) visit(left + width, height);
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
