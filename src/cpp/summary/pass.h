// One pass over the pairs of frames in cluster order, which computes each distance once.
#pragma once

#include <vector>

#include "summary/groups.h"
#include "summary/source.h"

namespace pyclust::summary {

/// Consecutive positions: either whole groups, or a piece of one that is too large for a tile.
struct Chunk {
    Index begin, end;
    Index firstGroup, endGroup;
    bool piece;
    bool closes;  ///< whether its last group ends with it

    Index size() const { return end - begin; }
    Index groupCount() const { return endGroup - firstGroup; }
};

/// The distances of one chunk to itself, both triangles filled, or to a later one.
struct Tile {
    const Chunk* rows;
    const Chunk* columns;

    bool diagonal() const { return rows == columns; }
    bool insideOneGroup() const { return rows->piece && rows->firstGroup == columns->firstGroup; }
};

/// Floats from one row of a tile to the next: not a power of two, so that columns share the cache.
inline constexpr Index kStride = kChunk + kPanel;

/// Sums up a pass in two steps, so that no sum depends on the threads. Tiles are reduced in
/// parallel, each into a slot of its own. The slots are then merged by one thread, row by row:
/// every chunk meets the others in rising order.
class Reducer {
public:
    virtual ~Reducer() = default;
    virtual void reserve(Index slots) = 0;
    virtual void reduce(const Tile& tile, const float* distances, Index slot) = 0;
    virtual void merge(const Tile& tile, Index slot) = 0;
};

/// The pairs that a pass must cover. With Within, a tile holds no others.
enum class Cover { Within, Across, All };

double pairsCovered(const Groups& groups, Cover cover);

void runPass(const Source& source, const Groups& groups, Cover cover, Meter& meter,
             const std::vector<Reducer*>& reducers);

/// Where each of a chunk's groups starts within it, and then its size.
std::vector<Index> boundsWithin(const Chunk& chunk, const Groups& groups);

}  // namespace pyclust::summary
