// Algorithm: what all clustering methods share.
#pragma once

#include "pyclust/context.h"
#include "pyclust/pairs.h"

namespace pyclust {

/// Whose rules an algorithm follows, where a program departs from the paper. Each algorithm's
/// header lists the variants that it has, and its constructor refuses the others.
enum class Variant { Standard, Cpptraj, Gromacs };

/// A clustering method and its parameters. It is immutable, and its constructor throws InputError
/// for parameters that make no sense. Each kind also has a solve(), which gives the by-products.
///
/// Labels number the clusters from 0 in the order of their creation, and no cluster is empty. They
/// depend neither on the number of threads nor on the route that ClusterPairs takes.
class Algorithm {
public:
    virtual ~Algorithm() = default;

    /// Throws InputError if run() would refuse so many frames, or a metric without centroids.
    virtual void check(Index /*frames*/, bool /*hasCentroids*/) const {}

    /// The label of each frame of `pairs`.
    virtual Labels run(ClusterPairs& pairs) const = 0;
};

/// One branch of a tree of clusters that grow and join as a level rises: a distance for HDBSCAN,
/// a free energy for free-energy density. Children come before their parent.
struct Branch {
    Index parent;  ///< -1 at a root
    double birth;  ///< the level at which it gets large enough, or its children join
    double death;  ///< the level at which it joins another; at a root, the last level
    Index size;    ///< its frames just before its death, its children's included
    Index frame;   ///< one of them: the first, or the one of lowest free energy
    bool chosen;   ///< whether it became a cluster
};

}  // namespace pyclust
