// The neighbour relation as bits: 44 bytes for each two panels that have any neighbours.
#pragma once

#include <vector>

#include "pairs/counting.h"

namespace pyclust {

class LinkStore {
public:
    /// It gives up, and frees what it has, on passing `room` bytes.
    LinkStore(Index panels, double room) : later_(panels), room_(room) {}

    /// Takes records of Kind::Lists.
    void add(std::string_view records);

    /// Call after the last add(). False if the store is incomplete, and so of no use.
    bool finish();

    /// Calls body(other panel, bits) for the neighbours of a panel's frames in the panels that have
    /// any `wanted` frames. The bits are a mask for each of its own frames or, if Turned, of
    /// theirs.
    template <bool Turned, typename Body>
    void forEach(Index panel, const std::vector<Mask>& wanted, Body&& body) const {
        Mask turned[kPanel];
        const auto pass = [&](Index other, const Mask* bits, bool turn) {
            if (turn) transposeBits(bits, turned);
            body(other, turn ? turned : bits);
        };
        const Index end = earlierStart_[panel + 1];
        for (Index i = earlierStart_[panel]; i < end; ++i) {
            const Place ahead = earlier_[std::min(i + 8, end - 1)], place = earlier_[i];
            if (wanted[ahead.panel]) __builtin_prefetch(&linksAt(ahead));
            if (wanted[place.panel]) pass(place.panel, linksAt(place).columns, !Turned);
        }
        for (const Links& links : later_[panel]) {
            if (wanted[links.columnPanel]) pass(links.columnPanel, links.columns, Turned);
        }
    }

    /// A panel's Links to itself and to later ones, which hold each pair once.
    const std::vector<Links>& later(Index panel) const { return later_[panel]; }

private:
    struct Place {
        std::int32_t panel, index;
    };

    const Links& linksAt(Place place) const { return later_[place.panel][place.index]; }

    std::vector<std::vector<Links>> later_;
    std::vector<Place> earlier_;  // the Links that name each panel as their columns
    std::vector<Index> earlierStart_;
    double room_;
    Index received_ = 0;
};

}  // namespace pyclust
