// Ways to arrange frames without clustering them: along a path, or in a plane.
#pragma once

#include <cstdint>
#include <vector>

#include "pyclust/pairs.h"

namespace pyclust {

struct ReorderOptions {
    Index steps = 10000;
    Index randomSteps = 0;  ///< so many of the first steps are taken whatever they cost

    /// A step that adds E is taken with probability exp(-E / (largest distance x temperature)).
    double temperature = 0.001;
    std::int64_t seed = 0;
};

struct Reordering {
    /// A step that was taken: the two places swapped, the energy after it, and its probability.
    struct Swap {
        Index step, a, b;
        double energy, probability;
    };

    std::vector<Index> order;  ///< the best that was seen
    double energy = 0;         ///< of `order`
    double startEnergy = 0;    ///< with the two ends in place, before the first step
    std::vector<Swap> swaps;
};

/// Seeks by Monte Carlo the smoothest path through all frames from one of the farthest pair to the
/// other. The energy is the sum of squared distances between consecutive frames. A step swaps two
/// inner frames in O(1), mostly so as to bring near neighbours together. Holds the matrix.
Reordering reorder(ClusterPairs& pairs, const ReorderOptions& options = {});

struct LayoutOptions {
    int dimensions = 2;  ///< 2 or 3
    Index maxIterations = 1000;
    double tolerance = 1e-6;  ///< it stops when a step removes less than this share of the stress
};

struct Layout {
    std::vector<double> positions;  ///< row-major frames x dimensions
    double stress = 0;              ///< the sum over pairs of (separation - distance)^2
    Index iterations = 0;
};

/// Places the frames so that their separations match their distances: classical scaling, then
/// stress majorisation (de Leeuw, J. Classif. 5, 163 (1988)). Holds frames^2 floats.
Layout layout(ClusterPairs& pairs, const LayoutOptions& options = {});

}  // namespace pyclust
