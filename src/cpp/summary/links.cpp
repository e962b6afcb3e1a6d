#include <algorithm>
#include <utility>

#include "summary/reducers.h"

namespace pyclust::summary {
namespace {

// Calls use(how two distances combine, the value that changes none).
template <typename Use>
void withRule(Between between, Use use) {
    if (between == Between::Single) {
        use([](double a, double b) { return a < b ? a : b; }, kInfinity);
    } else if (between == Between::Complete) {
        use([](double a, double b) { return a > b ? a : b; }, 0.0);
    } else {
        use([](double a, double b) { return a + b; }, 0.0);
    }
}

}  // namespace

Links::Links(const Groups& groups, Between between, Sink sink)
    : groups_(groups), between_(between), sink_(std::move(sink)) {
    withRule(between, [&](auto, double neutral) { pending_.assign(groups.count(), neutral); });
}

// A mean is a sum of its tiles' shares, so the division happens here, in parallel.
void Links::reduce(const Tile& tile, const float* distances, Index slot) {
    if (tile.insideOneGroup()) return;
    const std::vector<Index> rows = boundsWithin(*tile.rows, groups_);
    const std::vector<Index> columns = boundsWithin(*tile.columns, groups_);
    const Index width = columns.back(), across = tile.columns->groupCount();
    slots_[slot].resize(tile.rows->groupCount() * across);
    std::array<double, kChunk> line, sizes;
    for (Index b = 0; b < across; ++b) {
        sizes[b] = static_cast<double>(groups_.size(tile.columns->firstGroup + b));
    }
    withRule(between_, [&](auto combine, double) {
        for (Index a = 0; a < tile.rows->groupCount(); ++a) {
            std::copy_n(distances + rows[a] * kStride, width, line.begin());
            for (Index row = rows[a] + 1; row < rows[a + 1]; ++row) {
                for (Index c = 0; c < width; ++c) {
                    line[c] = combine(line[c], distances[row * kStride + c]);
                }
            }
            double* out = &slots_[slot][a * across];
            for (Index b = 0; b < across; ++b) {
                double link = line[columns[b]];
                for (Index c = columns[b] + 1; c < columns[b + 1]; ++c)
                    link = combine(link, line[c]);
                out[b] = link;
            }
            if (between_ != Between::Average) continue;
            const auto size = static_cast<double>(groups_.size(tile.rows->firstGroup + a));
            for (Index b = 0; b < across; ++b) out[b] /= size * sizes[b];
        }
    });
}

void Links::merge(const Tile& tile, Index slot) {
    if (tile.insideOneGroup()) return;
    const Chunk &rows = *tile.rows, &columns = *tile.columns;
    std::vector<double>& links = slots_[slot];
    const bool complete = rows.closes && columns.closes;
    if (rows.piece || columns.piece) {  // the table is then one row, or one column
        double* pending = &pending_[rows.piece ? columns.firstGroup : rows.firstGroup];
        withRule(between_, [&](auto combine, double neutral) {
            for (std::size_t i = 0; i < links.size(); ++i) {
                links[i] = combine(links[i], pending[i]);
                pending[i] = complete ? neutral : links[i];
            }
        });
    }
    if (!complete) return;
    const Index across = columns.groupCount();
    for (Index a = 0; a < rows.groupCount(); ++a) {
        const Index skip = tile.diagonal() ? a + 1 : 0;
        sink_(rows.firstGroup + a, columns.firstGroup + skip, links.data() + a * across + skip,
              across - skip);
    }
}

}  // namespace pyclust::summary
