// Cluster_DPeaks: centres are dense frames that lie far from any denser one.
#pragma once

#include <optional>
#include <vector>

#include "pyclust/algorithm.h"

namespace pyclust {

/// What centres are chosen from: three values for each frame.
struct DecisionGraph {
    std::vector<double> density;
    std::vector<Index> denser;    ///< the nearest denser frame, or -1
    std::vector<float> distance;  ///< to that frame; without one, to the farthest frame
};

/// The curve through a decision graph above which cpptraj finds its centres.
struct RunningAverage {
    std::vector<double> levels;    ///< the densities that occur, rising, without 0
    std::vector<double> weighted;  ///< for each level, a mean distance that favours the largest
    std::vector<double> smoothed;  ///< the same over five levels
    std::vector<double> excess;    ///< for each frame, its distance less `smoothed`; 0 at density 0
    double threshold = 0;          ///< the standard deviation of the positive excesses
};

/// Rodriguez and Laio, Science 344, 1492 (2014). Of two equally dense frames the earlier counts as
/// the denser. Each frame joins the cluster of its nearest denser frame, and is noise if that chain
/// meets no centre. Clusters are numbered by the rising density of their centres.
///
/// Centres are the frames that reach `minDensity` and `minDistance` (by default 0 and the cutoff),
/// or the `clusters` frames of largest (density + 1) x distance. Given neither, they are the frames
/// with no denser one within the cutoff, down to the largest ratio between successive such
/// products.
class Cluster_DPeaks : public Algorithm {
public:
    struct Options {
        double cutoff = 0;
        std::optional<Index> clusters;
        std::optional<double> minDensity, minDistance;

        /// Density is the sum of exp(-(d / cutoff)^2), not the count within the cutoff.
        bool gaussian = false;

        /// Frames no denser than their cluster's densest border frame become noise.
        bool noise = false;

        /// Cpptraj: "denser" is strict, the densest frames get the largest distance of all pairs,
        /// the automatic choice is by RunningAverage, and the cutoff is not rounded to float.
        Variant variant = Variant::Standard;
    };

    struct Result {
        Labels labels;
        std::vector<Index> centres;
        DecisionGraph graph;
        std::optional<RunningAverage> runningAverage;  ///< if it chose the centres
    };

    explicit Cluster_DPeaks(Options options);

    void check(Index frames, bool hasCentroids) const override;
    Labels run(ClusterPairs& pairs) const override { return solve(pairs).labels; }
    Result solve(ClusterPairs& pairs) const;

private:
    Options options_;
};

}  // namespace pyclust
