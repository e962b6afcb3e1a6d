#include "pyclust/free_energy.h"

#include <cmath>

#include "cluster/common.h"

namespace pyclust {
namespace {

/// The least lumping radius. Its square is still a normal float.
constexpr double kTiny = 1e-18;

/// Free energies span less than 30 kT, so this bounds the number of thresholds.
constexpr double kLeastStep = 1e-4;

/// step, 2 step, ... until every frame is in.
std::vector<double> thresholdsFor(const std::vector<double>& energies, double step) {
    const double highest = *std::max_element(energies.begin(), energies.end());
    std::vector<double> thresholds{step};
    while (thresholds.back() < highest) thresholds.push_back(step * (sizeOf(thresholds) + 1));
    return thresholds;
}

/// Puts each frame that has neither a seed nor a lower neighbour in the nearest seed.
void adoptLowest(ClusterPairs& pairs, const std::vector<Index>& lower, Labels& seeds) {
    std::vector<Index> orphans;
    std::vector<double> seeded;
    for (Index frame = 0; frame < pairs.size(); ++frame) {
        if (seeds[frame] == kNoise && lower[frame] < 0) orphans.push_back(frame);
        seeded.push_back(seeds[frame] != kNoise);
    }
    if (orphans.empty()) return;
    const Nearest nearest = pairs.nearestHigher(seeded);
    for (const Index frame : orphans) {
        if (nearest.frames[frame] >= 0) seeds[frame] = seeds[nearest.frames[frame]];
    }
}

}  // namespace

std::vector<std::vector<Index>> populations(ClusterPairs& pairs, const std::vector<double>& radii) {
    for (const double radius : radii) requirePositive(radius, "the radius");
    std::vector<std::vector<Index>> counts = pairs.countWithin(radii);
    for (auto& row : counts) {
        for (Index& count : row) ++count;
    }
    return counts;
}

std::vector<double> freeEnergies(const std::vector<Index>& populations) {
    Index largest = 1;
    for (const Index population : populations) {
        if (population < 1) requireAtLeast(population, 1, "a population");
        largest = std::max(largest, population);
    }
    std::vector<double> energies;
    for (const Index population : populations) {
        energies.push_back(std::log(static_cast<double>(largest) / population));
    }
    return energies;
}

Nearest nearestLower(ClusterPairs& pairs, const std::vector<double>& energies) {
    requireOneEach(sizeOf(energies), pairs.size(), "free energies");
    requireFinite(energies, "the free energies");
    std::vector<double> rank = energies;
    for (double& value : rank) value = -value;
    return pairs.nearestHigher(rank);
}

double lumpingRadius(const std::vector<float>& nearestDistances) {
    if (nearestDistances.size() < 2) return kTiny;
    double squares = 0;
    for (const double distance : nearestDistances) squares += distance * distance;
    return std::max(2 * std::sqrt(squares / sizeOf(nearestDistances)), kTiny);
}

Labels microstates(Labels seeds, const std::vector<double>& energies,
                   const std::vector<Index>& lower) {
    const Index frames = sizeOf(energies);
    requireFinite(energies, "the free energies");
    requireOneEach(sizeOf(lower), frames, "neighbours");
    Labels labels = checkedLabels(std::move(seeds), frames);
    for (const Index frame : orderBy(energies)) {
        if (lower[frame] < -1 || lower[frame] >= frames) {
            throw InputError("the neighbour of frame " + std::to_string(frame) + " is " +
                             std::to_string(lower[frame]) + ", which is not a frame");
        }
        if (labels[frame] == kNoise && lower[frame] >= 0) labels[frame] = labels[lower[frame]];
    }
    sortBySize(labels);
    return labels;
}

Cluster_FreeEnergy::Cluster_FreeEnergy(Options options) : options_(options) {
    requirePositive(options.radius.value_or(1), "the radius");
    requireAtLeast(options.minPopulation.value_or(1), 1, "the least population");
    requirePositive(options.step, "the step between thresholds");
    if (options.step < kLeastStep) {
        throw InputError("the step between thresholds must be at least 0.0001 kT");
    }
}

Cluster_FreeEnergy::Result Cluster_FreeEnergy::solve(ClusterPairs& pairs) const {
    const Index frames = pairs.size();
    Result result;
    result.lumpingRadius = frames > 1 ? lumpingRadius(pairs.nearest(1).distances) : kTiny;
    result.radius = options_.radius.value_or(result.lumpingRadius);
    result.minPopulation =
        options_.minPopulation.value_or(std::max(std::min<Index>(5, frames), frames / 1000));
    result.populations = std::move(populations(pairs, {result.radius})[0]);
    result.energies = freeEnergies(result.populations);

    auto [seeds, tree] = Screening(pairs, result.energies, result.lumpingRadius,
                                   thresholdsFor(result.energies, options_.step))
                             .seeds(result.minPopulation);
    const std::vector<Index> lower = nearestLower(pairs, result.energies).frames;
    adoptLowest(pairs, lower, seeds);
    result.labels = microstates(std::move(seeds), result.energies, lower);
    result.tree = std::move(tree);
    return result;
}

}  // namespace pyclust
