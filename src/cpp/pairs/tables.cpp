#include "pairs/tables.h"

#include <algorithm>

#include "support/parallel.h"

namespace pyclust {
namespace {

// A tile of this many panels stays in the second-level cache, with its frames if they are small.
constexpr Index kTileRows = 8, kTileColumns = 24, kStrip = kTileRows * kPanel;
constexpr Index kStride = (kTileColumns + 1) * kPanel;  // not a power of two, for the cache

/// The rows from `first` to before `last` of the condensed matrix, which start at `values`.
struct Stripe {
    Index size, first, last;
    float* values;

    Index rowStart(Index row) const {
        return ClusterMatrix::pairCount(size) - ClusterMatrix::pairCount(size - row);
    }
    Index length() const { return rowStart(last) - rowStart(first); }
    float* at(Index row, Index column) const {
        return values + rowStart(row) - rowStart(first) + column - row - 1;
    }
};

void fillStripe(const Stripe& stripe, const Layout& layout, const Context& context) {
    const Index panels = layout.panelCount(),
                strips = (stripe.last - stripe.first + kStrip - 1) / kStrip;
    // With few strips, the threads share each one by its columns.
    const Index shares =
        std::max<Index>(1, std::min(8 * threadCount(context) / strips, panels / kTileColumns));
    parallelFor(context, "distances", strips * shares, [&](Index task, int) {
        const Index nth = task / shares, strip = nth % 2 ? strips - 1 - nth / 2 : nth / 2;
        const Index top = stripe.first / kPanel + strip * kTileRows,
                    bottom = std::min(panels, top + kTileRows);
        std::vector<float> buffer(kStrip * kStride);
        const auto fill = [&](Index rowPanel, Index height, Index columnPanel, Index width) {
            heartbeat();
            layout.dist.tile(layout.block.panels(rowPanel, height),
                             layout.block.panels(columnPanel, width), buffer.data(), kStride);
            const Index left = columnPanel * kPanel,
                        right = std::min(stripe.size, left + width * kPanel);
            for (Index r = 0, row = rowPanel * kPanel; r < height * kPanel && row + 1 < right;
                 ++r, ++row) {
                const Index from = std::max(left, row + 1);
                std::copy_n(&buffer[r * kStride + from - left], right - from, stripe.at(row, from));
            }
        };
        for (Index panel = top; panel < bottom && task % shares == 0; ++panel)
            fill(panel, 1, panel, bottom - panel);
        for (Index left = bottom + task % shares * kTileColumns; left < panels;
             left += shares * kTileColumns) {
            fill(top, bottom - top, left, std::min(kTileColumns, panels - left));
        }
    });
}

/// Stripes of whole strips, with at least 32 tasks' worth in all and about 64 MB each at most.
std::vector<Stripe> stripesOf(Index size) {
    const Index wanted = std::min<Index>(ClusterMatrix::pairCount(size) / 32, 1 << 24);
    std::vector<Stripe> stripes;
    for (Index row = 0; row < size; row += kStrip) {
        if (stripes.empty() || stripes.back().length() >= wanted)
            stripes.push_back({size, row, row, nullptr});
        stripes.back().last = std::min(size, row + kStrip);
    }
    return stripes;
}

}  // namespace

void fillMatrix(ClusterMatrix& matrix, const Layout& layout, const Context& context,
                const Delegate& delegate) {
    const Index size = layout.size();
    if (!delegate) return fillStripe({size, 0, size, matrix.data()}, layout, context);
    const std::vector<Stripe> stripes = stripesOf(size);
    runTasks(delegate, encode({}, layout), stripes.size(), context, "distances",
             [&](Index task, Reader in) {
                 const Stripe& stripe = stripes[task];
                 in.get(matrix.data() + stripe.rowStart(stripe.first), stripe.length());
             });
}

std::string matrixTask(Index task, const Layout& layout, const Context& context) {
    const std::vector<Stripe> stripes = stripesOf(layout.size());
    if (task < 0 || task >= static_cast<Index>(stripes.size()))
        throw InputError("the question has no such task");
    Stripe stripe = stripes[task];
    std::vector<float> values(stripe.length());
    stripe.values = values.data();
    fillStripe(stripe, layout, context);
    std::string answer;
    put(answer, values.data(), values.size());
    return answer;
}

void crossTable(const ClusterDist& dist, const Block& rows, const Block& columns,
                const Context& context, const TakeRow& take) {
    const Index panels = columns.panelCount();
    const Index width = std::clamp<Index>(panels / (2 * threadCount(context)), 1, kTileColumns);
    std::vector<std::vector<float>> buffers(threadCount(context));
    parallelFor(context, "distances", (panels + width - 1) / width, [&](Index task, int thread) {
        const Panels some = columns.panels(task * width, std::min(width, panels - task * width));
        const Index first = task * width * kPanel,
                    count = std::min(columns.size() - first, width * kPanel);
        std::vector<float>& buffer = buffers[thread];
        buffer.resize(std::min(kStrip, rows.panelCount() * kPanel) * kStride);
        for (Index top = 0; top < rows.size(); top += kStrip) {
            heartbeat();
            const Index height = std::min(kStrip, rows.size() - top);
            if (height < kPanel) {  // a few centres, as a rule
                for (Index c = 0; c < some.count; ++c) {
                    float tile[kPanel * kPanel];
                    dist.tileRows(rows.panels()[top / kPanel], (1 << height) - 1, some[c], tile);
                    for (Index r = 0; r < height; ++r)
                        std::copy_n(tile + r * kPanel, kPanel, &buffer[r * kStride + c * kPanel]);
                }
            } else {
                dist.tile(rows.panels(top / kPanel, panelsFor(height)), some, buffer.data(),
                          kStride);
            }
            for (Index r = 0; r < height; ++r) take(top + r, first, count, &buffer[r * kStride]);
        }
    });
}

}  // namespace pyclust
