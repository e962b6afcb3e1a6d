#include "cluster/linkage_cpptraj.h"

#include "cluster/common.h"
#include "support/parallel.h"

namespace pyclust {

CpptrajPartners::CpptrajPartners(LinkageMatrix& matrix, const Context& context)
    : matrix_(matrix), partners_(matrix.clusters().back() + 1), row_(partners_.size()) {
    const std::vector<Index>& clusters = matrix.clusters();
    parallelFor(context, "finding closest pairs", sizeOf(clusters),
                [&](Index place, int) { search(clusters[place]); });
}

template <typename Distance>
CpptrajPartners::Partner CpptrajPartners::firstClosest(Index self, Index absorbed,
                                                       Distance distance) const {
    Partner best{-1, kFar};
    for (const Index other : matrix_.clusters()) {
        if (other == self || other == absorbed) continue;
        if (const float value = distance(other); value < best.distance) best = {other, value};
    }
    return best;
}

void CpptrajPartners::search(Index cluster, Index absorbed) {
    partners_[cluster] = firstClosest(
        cluster, absorbed, [&](Index other) { return matrix_.distance(cluster, other); });
}

Edge CpptrajPartners::closest() const {
    const Partner first = firstClosest(-1, -1, [&](Index c) { return partners_[c].distance; });
    if (first.cluster < 0) return matrix_.closest();  // which says what is wrong
    return {first.cluster, partners_[first.cluster].cluster, first.distance};
}

void CpptrajPartners::merge(Index a, Index b) {
    for (const Index other : matrix_.clusters()) {
        row_[other] = matrix_.distance(a, other);
        if (partners_[other].cluster == b) search(other, b);
    }
    matrix_.merge(a, b);

    // The merged cluster learns its new distances one by one, and may search in between.
    for (const Index other : matrix_.clusters()) {
        if (other == a) continue;
        const float now = matrix_.distance(a, other);
        const bool farther = now > row_[other];
        row_[other] = now;
        if (now < partners_[a].distance) {
            partners_[a] = {other, now};
        } else if (farther && partners_[a].cluster == other) {
            partners_[a] = firstClosest(a, -1, [&](Index c) { return row_[c]; });
        }
        if (now < partners_[other].distance) {
            partners_[other] = {a, now};
        } else if (farther && partners_[other].cluster == a) {
            search(other);
        }
    }
}

}  // namespace pyclust
