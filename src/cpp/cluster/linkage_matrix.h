// LinkageMatrix: the distances between clusters, updated in place as they merge.
#pragma once

#include <functional>
#include <queue>
#include <utility>
#include <vector>

#include "pyclust/hieragglo.h"

namespace pyclust {

/// A cluster is named by its first frame, and lives in that frame's row and column.
///
/// Each row keeps a lower bound on its nearest later cluster, and is searched again only when that
/// bound reaches the top of a heap. Searches therefore run along rows, and only a merge walks a
/// column. Unlike a nearest-neighbour chain, this finds the merges in order, ties included.
class LinkageMatrix {
public:
    /// `start` is as in Dendrogram.
    LinkageMatrix(ClusterPairs& pairs, Linkage linkage, const Labels& start);

    /// The clusters that are left, in rising order.
    const std::vector<Index>& clusters() const { return alive_; }

    /// The two closest clusters. There must be two.
    Edge closest();

    /// Whether another cluster is as close to `closest.a` as `closest.b` is.
    bool isTied(const Edge& closest) const {
        return nearestAfter(closest.a, closest.b).first == closest.length;
    }

    float distance(Index a, Index b) const {
        const float stored = matrix_(a, b);
        return linkage_ == Linkage::Average ? stored / (sizes_[a] * sizes_[b]) : stored;
    }

    /// Merges b into a < b.
    void merge(Index a, Index b);

    /// For each of clusters(), the mean of its distances to the others.
    std::vector<double> meanDistances() const;

private:
    std::pair<float, Index> nearestAfter(Index row, Index column) const;
    void retire(Index cluster);
    void search(Index row);
    void searchAll();

    template <typename Rule>
    void update(Index a, Index b, Rule rule);

    const Context& context_;
    Linkage linkage_;

    // Average linkage stores the *sum* over pairs of members, which is exact for whole numbers:
    // a running mean would break their ties by rounding.
    ClusterMatrix matrix_;

    std::vector<Index> alive_;
    std::vector<float> sizes_;
    std::vector<float> gone_;  // infinity for a cluster that is no more, else 0

    // No later cluster c of a row has (distance, c) below (bound_, nearest_).
    std::vector<float> bound_;
    std::vector<Index> nearest_;

    using Entry = std::pair<float, Index>;
    std::priority_queue<Entry, std::vector<Entry>, std::greater<>> heap_;
};

}  // namespace pyclust
