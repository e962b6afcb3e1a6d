// Searches with one reach for all frames.
#pragma once

#include <algorithm>

#include "pairs/sweep.h"
#include "support/disjoint_sets.h"

namespace pyclust {

/// The neighbours that one panel's frames have in another.
struct Links {
    std::int32_t columnPanel;
    Mask columns[kPanel];

    explicit Links(const Hit& hit) : columnPanel(static_cast<std::int32_t>(hit.columnPanel)) {
        std::copy_n(hit.columns, kPanel, columns);
    }
    Links() = default;
};

class FixedSearch : public Search {
public:
    explicit FixedSearch(float distance) : distance_(distance) {}

    Mask reach(Index, Index, Index, float* distances) const final {
        std::fill_n(distances, kPanel, distance_);
        return distance_ >= 0 ? kAllLanes : 0;
    }

private:
    float distance_;
};

/// Calls join(a, b) for enough pairs of positions to connect all that `columns` does.
template <typename Join>
void joinLinks(Index rowPanel, Index columnPanel, const Mask* columns, Join&& join) {
    Mask connected = 0;  // columns that are known to be connected to each other
    for (int r = 0; r < kPanel; ++r) {
        if (!columns[r]) continue;
        const unsigned known = columns[r] & connected;
        forEachBit((columns[r] & ~known) | (known & -known),
                   [&](int c) { join(rowPanel * kPanel + r, columnPanel * kPanel + c); });
        connected = known ? connected | columns[r] : columns[r];
    }
}

}  // namespace pyclust
