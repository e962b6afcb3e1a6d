// Groups: frames sorted by cluster, and seeded samples of them.
#pragma once

#include <cstdint>
#include <limits>
#include <random>
#include <vector>

#include "pyclust/context.h"

namespace pyclust::summary {

inline constexpr double kNaN = std::numeric_limits<double>::quiet_NaN();
inline constexpr double kInfinity = std::numeric_limits<double>::infinity();

/// Lists of frames, end to end, none empty. A frame's *position* is its place in `members`.
struct Groups {
    std::vector<Index> members;
    std::vector<Index> starts{0};
    std::vector<Index> cluster;  ///< that each group is, or is a part of

    Index count() const { return static_cast<Index>(cluster.size()); }
    Index total() const { return starts.back(); }
    Index size(Index group) const { return starts[group + 1] - starts[group]; }
    std::vector<Index> operator[](Index group) const {
        return {members.begin() + starts[group], members.begin() + starts[group + 1]};
    }

    /// Appends a group, unless `frames` is empty.
    void add(Index ofCluster, const std::vector<Index>& frames);

    /// The number of pairs inside the groups.
    double pairsWithin() const;
};

inline double pairsOf(Index frames) {
    return 0.5 * static_cast<double>(frames) * static_cast<double>(frames - 1);
}

/// A group for each label that occurs, in rising order. Labels are below `clusters`.
Groups groupByLabel(const Labels& labels, Index clusters);

/// A group for each number below `count`, holding only that number.
Groups singletons(Index count);

/// Draws that are the same on every platform, which the standard's distributions are not.
class Sampler {
public:
    explicit Sampler(std::uint64_t seed) : engine_(seed) {}

    /// `count` of the items, or all, in random order.
    std::vector<Index> draw(std::vector<Index> items, Index count);

    /// The items dealt at random into `hands` sorted lists of nearly equal size.
    std::vector<std::vector<Index>> deal(const std::vector<Index>& items, Index hands);

    /// At most `cap` random members of each group.
    Groups thin(const Groups& groups, Index cap);

    /// Every group cut into as few random parts as have at most `cap` members each.
    Groups split(const Groups& groups, Index cap);

private:
    std::mt19937_64 engine_;
};

/// The largest cap, at least `least`, at which thin() keeps no more than `frames` frames.
Index thinningCap(const Groups& groups, double frames, Index least);

/// The largest cap, at least `least`, at which split() leaves no more than `pairs` pairs in groups.
Index splittingCap(const Groups& groups, double pairs, Index least);

}  // namespace pyclust::summary
