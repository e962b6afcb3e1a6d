// The kinds of ClusterDist. Each function checks its arguments, and throws InputError.
#pragma once

#include <memory>
#include <vector>

#include "pyclust/dist.h"
#include "pyclust/frames.h"
#include "pyclust/matrix.h"

namespace pyclust {

using DistPtr = std::shared_ptr<const ClusterDist>;

struct RmsdOptions {
    /// Whether frames are superposed first.
    bool fit = true;

    /// A weight for each atom, usually its mass. Empty means equal weights.
    std::vector<double> weights;

    /// If not empty, frames are superposed with these weights and measured with `weights`. An atom
    /// that takes no part in one of the two has weight 0 there.
    std::vector<double> fitWeights;

    /// Groups of interchangeable atoms. After the fit, the atoms of each group are matched by least
    /// total squared distance, and the frames are fitted again.
    std::vector<std::vector<Index>> symmetry;
};

/// Root-mean-square deviation of frames of x, y, z triples, in their unit. The best fit is that of
/// Theobald, Acta Cryst. A 61, 478 (2005). A centroid is the fitted average structure.
DistPtr rmsd(Frames coordinates, RmsdOptions options = {});

/// Root-mean-square difference of all internal distances. A centroid is the fitted average.
DistPtr dme(Frames coordinates);

/// How differences d with weights w add up: sqrt(sum w d^2), or sum w |d|.
enum class Norm { Euclidean, Manhattan };

/// Distance between rows of features. `weights` and `periods` are empty or hold a value for each
/// column; a period of 0 means none. A periodic centroid is the circular mean.
DistPtr features(Frames rows, Norm norm = Norm::Euclidean, std::vector<double> weights = {},
                 std::vector<double> periods = {});

/// Several distances over the same frames as one. A point is the parts' points, end to end.
DistPtr combined(std::vector<DistPtr> parts, std::vector<double> weights = {},
                 Norm norm = Norm::Euclidean);

/// Distances looked up in a matrix. A point is a frame's number, and there are no centroids.
DistPtr precomputed(std::shared_ptr<const ClusterMatrix> matrix);

/// One part of a combined distance, over all pairs of some frames.
struct PartShare {
    double shareMean, shareDeviation;     ///< of its weighted term's fraction of the total
    double mean, deviation, least, most;  ///< of its own, unweighted distance
};

/// What each part of a combined() distance contributes among `frames`.
std::vector<PartShare> partShares(const ClusterDist& dist, const std::vector<Index>& frames,
                                  const Context& context = {});

/// Moves `points` (count frames of x, y, z triples) onto `target` by the best fit under `weights`,
/// which has one for each atom. Atoms of weight 0 are carried along.
void superpose(double* points, Index count, const double* target,
               const std::vector<double>& weights, const Context& context = {});

}  // namespace pyclust
