// The neighbour relations of many cutoffs from one pass, as a few bits for each pair that is near.
#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "pairs/sweep.h"

namespace pyclust {

/// A pair's *depth* is the number of cutoffs that it lies within. It is kept in binary, as one
/// table of bits for each digit, for the tiles that have any pair within the widest cutoff.
class Shells {
public:
    /// Null if they would take more than `room` bytes. `cutoffs` must rise.
    static std::unique_ptr<Shells> find(std::vector<double> cutoffs,
                                        std::shared_ptr<const Layout> layout, double room,
                                        const Context& context);

    bool has(double cutoff) const;
    double bytes() const { return bytes_; }
    const std::shared_ptr<const Layout>& layout() const { return layout_; }

    /// What a sweep of Kind::Lists gives for one of the cutoffs.
    std::vector<Index> lists(double cutoff, const Context& context, const Collect& collect) const;

private:
    class Finder;

    /// One panel's tiles with itself and with later panels.
    struct Strip {
        std::vector<std::int32_t> panels;
        std::vector<std::uint64_t> digits;  // for each tile, a table for each digit, lowest first
    };

    std::vector<double> cutoffs_;
    std::shared_ptr<const Layout> layout_;
    int digitCount_ = 0;
    std::vector<Strip> strips_;
    double bytes_ = 0;
};

}  // namespace pyclust
