#include "summary/pass.h"

#include <mutex>

#include "support/memory.h"

namespace pyclust::summary {
namespace {

std::vector<Chunk> cutIntoChunks(const Groups& groups, Index most) {
    std::vector<Chunk> chunks;
    for (Index group = 0; group < groups.count(); ++group) {
        const Index begin = groups.starts[group], end = groups.starts[group + 1];
        if (end - begin > most) {
            for (Index at = begin; at < end; at += most) {
                chunks.push_back(
                    {at, std::min(at + most, end), group, group + 1, true, at + most >= end});
            }
        } else if (!chunks.empty() && !chunks.back().piece && end - chunks.back().begin <= most) {
            chunks.back().end = end;
            chunks.back().endGroup = group + 1;
        } else {
            chunks.push_back({begin, end, group, group + 1, false, true});
        }
    }
    return chunks;
}

// Packed chunks. As many are kept as fit a share of the budget, each until its row of tiles is
// done.
class PackedChunks {
public:
    PackedChunks(const Source& source, const Groups& groups, const std::vector<Chunk>& chunks)
        : source_(source),
          groups_(groups),
          chunks_(chunks),
          entries_(chunks.size()),
          room_(static_cast<double>(memoryBudget(source.context)) / 3 / source.chunkBytes()) {}

    void keepIfRoom(Index chunk) {
        if (entries_[chunk].kept || room_ < 1) return;
        entries_[chunk].kept = true;
        --room_;
    }

    void releaseBefore(Index chunk) {
        for (; released_ < chunk; ++released_) {
            entries_[released_].block = {};
            room_ += entries_[released_].kept;
        }
    }

    Block operator[](const Chunk* chunk) {
        const auto pack = [&] {
            return source_.pack(&groups_.members[chunk->begin], chunk->size());
        };
        Entry& entry = entries_[chunk - chunks_.data()];
        if (!entry.kept) return pack();
        const std::lock_guard<std::mutex> lock(entry.packing);
        if (entry.block.size() == 0) entry.block = pack();
        return entry.block;
    }

private:
    struct Entry {
        bool kept = false;
        std::mutex packing;
        Block block;
    };

    const Source& source_;
    const Groups& groups_;
    const std::vector<Chunk>& chunks_;
    std::vector<Entry> entries_;
    double room_;
    Index released_ = 0;
};

class Pass {
public:
    Pass(const Source& source, const Groups& groups, Cover cover, Meter& meter,
         const std::vector<Reducer*>& reducers)
        : source_(source),
          groups_(groups),
          cover_(cover),
          meter_(meter),
          reducers_(reducers),
          chunks_(cutIntoChunks(groups, source.chunk)),
          packed_(source, groups, chunks_),
          scratch_(threadCount(source.context)) {}

    void run() {
        // A slot may hold a number for each pair of its tile.
        const std::size_t fit = memoryBudget(source_.context) / 8 / (kChunk * kChunk * 8);
        const std::size_t slots = std::clamp<std::size_t>(fit, 1, 32 * scratch_.size());
        for (Reducer* reducer : reducers_) reducer->reserve(static_cast<Index>(slots));
        const auto count = static_cast<Index>(chunks_.size());
        for (Index row = 0; row < count; ++row) {
            for (Index column = row; column < count; ++column) {
                const Tile tile{&chunks_[row], &chunks_[column]};
                if (cover_ == Cover::Within && !tile.diagonal() && !tile.insideOneGroup()) break;
                if (cover_ == Cover::Across && tile.insideOneGroup()) continue;
                if (cover_ != Cover::Within || tile.rows->piece) {
                    packed_.keepIfRoom(row);
                    packed_.keepIfRoom(column);
                }
                batch_.push_back(tile);
                if (batch_.size() < slots) continue;
                flush();
                packed_.releaseBefore(row);
            }
        }
        flush();
    }

private:
    void flush() {
        const auto size = static_cast<Index>(batch_.size());
        parallelFor(source_.context, nullptr, size, [&](Index slot, int thread) {
            const Tile& tile = batch_[slot];
            scratch_[thread].resize(kChunk * kStride);
            float* out = scratch_[thread].data();
            const Index pairs = tile.diagonal() ? fillDiagonal(tile.rows, out) : fill(tile, out);
            for (Reducer* reducer : reducers_) reducer->reduce(tile, out, slot);
            meter_.add(pairs, thread);
        });
        for (Index slot = 0; slot < size; ++slot) {
            for (Reducer* reducer : reducers_) reducer->merge(batch_[slot], slot);
        }
        batch_.clear();
    }

    Index fill(const Tile& tile, float* out) {
        // Columns first: neighbouring tasks share the rows, and would wait for each other there.
        const Block columns = packed_[tile.columns], rows = packed_[tile.rows];
        source_.kernel.tile(rows.panels(), columns.panels(), out, kStride);
        return rows.size() * columns.size();
    }

    // Computes the upper triangle, as far to the right as is wanted, and mirrors it.
    Index fillDiagonal(const Chunk* chunk, float* out) {
        const Block block = packed_[chunk];
        const std::vector<Index> bounds = boundsWithin(*chunk, groups_);
        Index pairs = 0;
        for (Index panel = 0; panel < block.panelCount(); ++panel) {
            const Index top = panel * kPanel, bottom = std::min(top + kPanel, block.size());
            const Index right = cover_ == Cover::Within
                                    ? *std::lower_bound(bounds.begin(), bounds.end(), bottom)
                                    : block.size();
            source_.kernel.tile(block.panels(panel, 1),
                                block.panels(panel, panelsFor(right) - panel),
                                out + top * kStride + top, kStride);
            for (Index column = bottom; column < right; ++column) {
                for (Index row = top; row < bottom; ++row) {
                    out[column * kStride + row] = out[row * kStride + column];
                }
            }
            pairs += (bottom - top) * (right - top);
        }
        return pairs;
    }

    const Source& source_;
    const Groups& groups_;
    const Cover cover_;
    Meter& meter_;
    const std::vector<Reducer*>& reducers_;
    const std::vector<Chunk> chunks_;
    PackedChunks packed_;
    std::vector<std::vector<float>> scratch_;
    std::vector<Tile> batch_;
};

}  // namespace

double pairsCovered(const Groups& groups, Cover cover) {
    if (cover == Cover::Within) return groups.pairsWithin();
    return pairsOf(groups.total()) - (cover == Cover::Across ? groups.pairsWithin() : 0);
}

void runPass(const Source& source, const Groups& groups, Cover cover, Meter& meter,
             const std::vector<Reducer*>& reducers) {
    Pass(source, groups, cover, meter, reducers).run();
}

std::vector<Index> boundsWithin(const Chunk& chunk, const Groups& groups) {
    std::vector<Index> bounds(chunk.groupCount() + 1);
    for (Index i = 0; i <= chunk.groupCount(); ++i) {
        bounds[i] =
            std::clamp(groups.starts[chunk.firstGroup + i], chunk.begin, chunk.end) - chunk.begin;
    }
    return bounds;
}

}  // namespace pyclust::summary
