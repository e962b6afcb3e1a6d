#pragma once

#include <numeric>
#include <utility>
#include <vector>

#include "pyclust/context.h"

namespace pyclust {

/// Union-find in which a set is named by its lowest member.
class DisjointSets {
public:
    explicit DisjointSets(Index size) : parent_(size) {
        std::iota(parent_.begin(), parent_.end(), Index{0});
    }

    Index find(Index member) {
        while (parent_[member] != member) {
            parent_[member] = parent_[parent_[member]];
            member = parent_[member];
        }
        return member;
    }

    /// False if the two were in one set already.
    bool join(Index a, Index b) {
        a = find(a);
        b = find(b);
        if (a > b) std::swap(a, b);
        parent_[b] = a;
        return a != b;
    }

private:
    std::vector<Index> parent_;
};

}  // namespace pyclust
