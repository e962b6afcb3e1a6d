#include "summary/source.h"

#include <memory>

#include "support/memory.h"

namespace pyclust::summary {
namespace {

// Packing happens inside tasks, which must neither start threads nor report.
const Context& oneThread() {
    static const Context context{1, 0, {}};
    return context;
}

Index chunkFor(const ClusterDist& dist) {
    constexpr std::size_t kChunkBytes = std::size_t{8} << 20;
    const auto panels = static_cast<Index>(kChunkBytes / dist.panelBytes());
    return std::clamp<Index>(panels * kPanel, 2 * kPanel, kChunk);
}

// Columns held at a time: enough to pay for packing the rows again, and a task of a blink.
Index slabFor(const Source& source) {
    const double fit = static_cast<double>(memoryBudget(source.context)) / 4 / source.chunkBytes();
    return source.chunk * static_cast<Index>(std::clamp(fit, 1.0, 32.0));
}

// Rows in a task: fewer than a chunk where that keeps the threads busy.
Index bandFor(const Source& source, Index rows) {
    const Index share = panelsFor(rows) / (4 * threadCount(source.context));
    return std::clamp<Index>(share * kPanel, kPanel, source.chunk);
}

}  // namespace

Source frameSource(const ClusterDist& dist, const Context& context) {
    const auto pack = [&dist](const Index* frames, Index count) {
        return dist.pack({frames, frames + count}, oneThread());
    };
    return {dist, context, pack, chunkFor(dist)};
}

Source frameSource(const ClusterPairs& pairs, const std::vector<Index>& needed) {
    const ClusterDist& tiles = pairs.tiles();
    if (&tiles == &pairs.dist()) return frameSource(tiles, pairs.context());
    const auto rows = std::make_shared<std::vector<Index>>(pairs.dist().size(), -1);
    for (Index row = 0; row < pairs.size(); ++row) (*rows)[pairs.frames()[row]] = row;
    if (std::any_of(needed.begin(), needed.end(),
                    [&](Index frame) { return (*rows)[frame] < 0; })) {
        return frameSource(pairs.dist(), pairs.context());
    }
    const auto pack = [&tiles, rows](const Index* frames, Index count) {
        std::vector<Index> chosen(count);
        for (Index i = 0; i < count; ++i) chosen[i] = (*rows)[frames[i]];
        return tiles.pack(chosen, oneThread());
    };
    return {tiles, pairs.context(), pack, chunkFor(pairs.dist())};
}

Source pointSource(const ClusterDist& dist, const Frames& points, const Context& context) {
    const auto pack = [&dist, points](const Index* items, Index count) {
        const Index width = dist.dimension();
        std::vector<double> chosen(count * width);
        for (Index i = 0; i < count; ++i) points.row(items[i], &chosen[i * width]);
        return dist.packPoints(chosen.data(), count, oneThread());
    };
    return {dist, context, pack, chunkFor(dist)};
}

Source pointSource(const ClusterDist& dist, const std::vector<double>& points,
                   const Context& context) {
    const Index count = static_cast<Index>(points.size()) / dist.dimension();
    return pointSource(dist, Frames(points.data(), count, dist.dimension()), context);
}

void forEachRow(const Source& rowSource, const std::vector<Index>& rows, const Source& columnSource,
                const std::vector<Index>& columns, Meter& meter, const RowVisitor& visit) {
    const Context& context = rowSource.context;
    const auto height = static_cast<Index>(rows.size()), width = static_cast<Index>(columns.size());
    const Index chunk = columnSource.chunk, band = bandFor(rowSource, height);
    const Index slab = width > chunk ? slabFor(columnSource) : chunk;
    for (Index left = 0; left < width && height > 0; left += slab) {
        std::vector<Block> blocks((std::min(slab, width - left) + chunk - 1) / chunk);
        parallelFor(
            context, nullptr, static_cast<Index>(blocks.size()), [&](Index task, int thread) {
                const Index first = left + task * chunk;
                blocks[task] = columnSource.pack(&columns[first], std::min(chunk, width - first));
                meter.add(0, thread);
            });
        parallelFor(context, nullptr, (height + band - 1) / band, [&](Index task, int thread) {
            const Index top = task * band;
            const Block block = rowSource.pack(&rows[top], std::min(band, height - top));
            const Index stride = blocks.front().panelCount() * kPanel;
            std::vector<float> tile(block.panelCount() * kPanel * stride);
            Index first = left;
            for (const Block& others : blocks) {
                rowSource.kernel.tile(block.panels(), others.panels(), tile.data(), stride);
                for (Index row = 0; row < block.size(); ++row) {
                    visit(top + row, first, &tile[row * stride], others.size());
                }
                first += others.size();
                meter.add(block.size() * others.size(), thread);
            }
        });
    }
}

}  // namespace pyclust::summary
