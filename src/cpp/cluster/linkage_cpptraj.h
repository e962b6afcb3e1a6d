// cpptraj's choice among equally close pairs of clusters.
#pragma once

#include <vector>

#include "cluster/linkage_matrix.h"

namespace pyclust {

/// Drives a LinkageMatrix as cpptraj would. Each cluster remembers a closest partner, and looks for
/// the first closest anew only when that partner is absorbed or moves away. So a tie goes to the
/// partner that it has known longest. This is several times slower than LinkageMatrix::closest().
class CpptrajPartners {
public:
    CpptrajPartners(LinkageMatrix& matrix, const Context& context);

    Edge closest() const;
    void merge(Index a, Index b);

private:
    struct Partner {
        Index cluster;
        float distance;
    };

    /// The first cluster of least distance(c), other than two.
    template <typename Distance>
    Partner firstClosest(Index self, Index absorbed, Distance distance) const;

    void search(Index cluster, Index absorbed = -1);

    LinkageMatrix& matrix_;
    std::vector<Partner> partners_;
    std::vector<float> row_;
};

}  // namespace pyclust
