// Cluster_FreeEnergy: the basins of a free-energy landscape, and each step towards them.
#pragma once

#include <optional>
#include <vector>

#include "pyclust/algorithm.h"

namespace pyclust {

/// For each radius, the frames strictly within it of each frame, that frame included.
std::vector<std::vector<Index>> populations(ClusterPairs& pairs, const std::vector<double>& radii);

/// -ln(population / largest population), in kT.
std::vector<double> freeEnergies(const std::vector<Index>& populations);

/// Each frame's nearest neighbour of strictly lower free energy.
Nearest nearestLower(ClusterPairs& pairs, const std::vector<double>& energies);

/// Twice the root mean square of each frame's distance to its nearest neighbour. Never quite 0, so
/// that equal frames lie within it.
double lumpingRadius(const std::vector<float>& nearestDistances);

/// The states at each of some rising thresholds: the frames at or below it, joined wherever two lie
/// strictly within `radius`. One search serves all thresholds, in memory linear in the frames.
class Screening {
public:
    Screening(ClusterPairs& pairs, const std::vector<double>& energies, double radius,
              std::vector<double> thresholds);

    /// The states at one threshold, numbered by their lowest free energy; kNoise above it.
    Labels states(Index threshold) const;

    struct Seeds {
        Labels labels;  ///< numbered by lowest free energy; kNoise for frames in no seed
        std::vector<Branch> tree;
    };

    /// The tree of the states of at least `minPopulation` frames. Its leaves are the seeds, each
    /// with the frames that it has at its birth.
    Seeds seeds(Index minPopulation) const;

private:
    std::vector<double> thresholds_;
    std::vector<Index> order_;  // frames by rising free energy
    std::vector<Edge> joins_;   // of places in order_; the length is a threshold's number
};

/// Gives each frame that is noise in `seeds`, by rising free energy, the state of its neighbour in
/// `lower` (see nearestLower), and numbers the states by falling population. A frame whose chain of
/// neighbours meets no seed stays noise.
Labels microstates(Labels seeds, const std::vector<double>& energies,
                   const std::vector<Index>& lower);

/// Sittel and Stock, J. Chem. Theory Comput. 12, 2426 (2016): all the steps above. A lowest frame
/// that is in no seed joins the nearest seed, so there is noise only if there is no seed at all.
class Cluster_FreeEnergy : public Algorithm {
public:
    struct Options {
        std::optional<double> radius;        ///< of populations; by default the lumping radius
        std::optional<Index> minPopulation;  ///< by default 0.1% of the frames, and at least 5
        double step = 0.1;                   ///< between thresholds, in kT
    };

    struct Result {
        Labels labels;
        double radius = 0, lumpingRadius = 0;
        Index minPopulation = 0;
        std::vector<Index> populations;
        std::vector<double> energies;
        std::vector<Branch> tree;
    };

    explicit Cluster_FreeEnergy(Options options);

    Labels run(ClusterPairs& pairs) const override { return solve(pairs).labels; }
    Result solve(ClusterPairs& pairs) const;

private:
    Options options_;
};

}  // namespace pyclust
