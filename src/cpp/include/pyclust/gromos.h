// Cluster_Gromos: the frame with most neighbours takes them all, again and again.
#pragma once

#include <vector>

#include "pyclust/algorithm.h"

namespace pyclust {

/// Daura et al., Angew. Chem. Int. Ed. 38, 236 (1999). Of equal counts the lowest frame wins.
class Cluster_Gromos : public Algorithm {
public:
    struct Options {
        double cutoff = 0;

        /// Gromacs: a frame that is in a cluster may still be the centre of a later one, and ties
        /// fall as std::sort leaves them, which costs a sort of the candidates for each cluster.
        Variant variant = Variant::Standard;
    };

    struct Result {
        Labels labels;
        std::vector<Index> centres;  ///< the frame that gathered each cluster
    };

    explicit Cluster_Gromos(Options options);

    Labels run(ClusterPairs& pairs) const override { return solve(pairs).labels; }
    Result solve(ClusterPairs& pairs) const;

private:
    Options options_;
};

}  // namespace pyclust
