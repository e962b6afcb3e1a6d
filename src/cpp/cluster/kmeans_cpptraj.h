// cpptraj's k-means: far seeds, and centroids that follow each frame.
#pragma once

#include "cluster/centroids.h"
#include "pyclust/kmeans.h"

namespace pyclust {

/// Adds clusters to `clusters` until there are enough, and refines them. Fills in `seeds` and
/// `changes` of the result.
void kmeansAsCpptraj(ClusterPairs& pairs, const Cluster_Kmeans::Options& options,
                     Centroids& clusters, Cluster_Kmeans::Result& result);

}  // namespace pyclust
