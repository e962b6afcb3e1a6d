// Cluster_JarvisPatrick: frames that share neighbours belong together.
#pragma once

#include <optional>

#include "pyclust/algorithm.h"

namespace pyclust {

/// Jarvis and Patrick, IEEE Trans. Comput. C-22, 1025 (1973). Two frames are joined if each is in
/// the other's list, and the lists have `shared` frames in common. A frame is not in its own list.
/// Clusters are numbered by first frame.
class Cluster_JarvisPatrick : public Algorithm {
public:
    struct Options {
        Index neighbors = 10;  ///< the length of a list; 0 for all within the cutoff
        Index shared = 3;
        std::optional<double> cutoff;  ///< lists hold only frames strictly within it

        /// Gromacs: a tie at the end of a list falls as std::sort leaves it, not to the lowest.
        Variant variant = Variant::Standard;
    };

    explicit Cluster_JarvisPatrick(Options options);

    Labels run(ClusterPairs& pairs) const override;

private:
    Options options_;
};

}  // namespace pyclust
