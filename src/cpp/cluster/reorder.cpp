#include <cmath>

#include "cluster/common.h"
#include "pyclust/arrange.h"
#include "support/parallel.h"
#include "support/random.h"

namespace pyclust {
namespace {

/// A guided step brings one of a frame's so many nearest next to it.
constexpr Index kGuides = 8;

/// The share of steps that are guided. The others keep every order within reach.
constexpr double kGuidedShare = 0.75;

class Path {
public:
    explicit Path(const ClusterMatrix& matrix)
        : order(sequence(matrix.size())), places(order), matrix_(matrix) {}

    double energy() const {
        double sum = 0;
        for (Index place = 1; place < sizeOf(order); ++place) sum += link(place);
        return sum;
    }

    /// The part of the energy that swapping the inner places a < b changes.
    double around(Index a, Index b) const {
        return link(a) + link(b + 1) + (a + 1 == b ? 0 : link(a + 1) + link(b));
    }

    void swap(Index a, Index b) {
        std::swap(order[a], order[b]);
        std::swap(places[order[a]], places[order[b]]);
    }

    std::vector<Index> order, places;

private:
    double link(Index place) const {
        const double distance = matrix_(order[place - 1], order[place]);
        return distance * distance;
    }

    const ClusterMatrix& matrix_;
};

/// Two different inner places, in rising order.
std::pair<Index, Index> propose(const Path& path, const Nearest& nearest, bool guided,
                                Ranmar& random) {
    const Index inner = sizeOf(path.order) - 2, a = 1 + random.below(inner);
    Index b = a;
    if (guided) {
        const Index beside = path.order[random.below(2) == 0 ? a - 1 : a + 1];
        b = path.places[nearest.frames[beside * nearest.k + random.below(nearest.k)]];
    }
    if (b == a || b < 1 || b > inner) b = 1 + (a + random.below(inner - 1)) % inner;
    return {std::min(a, b), std::max(a, b)};
}

/// Takes the steps. Returns how many of the swaps lead to the best order.
Index walk(ClusterPairs& pairs, const ReorderOptions& options, double largest, Path path,
           Reordering& result) {
    const Nearest nearest = pairs.nearest(std::min(kGuides, pairs.size() - 1));
    const double scale = largest * options.temperature;
    Ranmar random(options.seed);
    Progress progress(pairs.context(), "reordering frames");
    double energy = result.startEnergy, lowest = energy;
    Index best = 0;
    for (Index step = 0; step < options.steps; ++step) {
        if (step % 4096 == 0) progress.update(static_cast<double>(step) / options.steps);
        const bool blind = step < options.randomSteps;
        const auto [a, b] =
            propose(path, nearest, !blind && random.uniform() < kGuidedShare, random);
        const double before = path.around(a, b);
        path.swap(a, b);
        const double change = path.around(a, b) - before;
        double probability = 1;
        if (!blind && change >= 0) probability = scale > 0 ? std::exp(-change / scale) : 0;
        if (probability < 1 && 1 - random.uniform() > probability) {
            path.swap(a, b);
            continue;
        }
        energy += change;
        result.swaps.push_back({step, a, b, energy, probability});
        if (energy < lowest) {
            lowest = energy;
            best = sizeOf(result.swaps);
        }
    }
    return best;
}

}  // namespace

Reordering reorder(ClusterPairs& pairs, const ReorderOptions& options) {
    requireAtLeast(options.steps, 0, "the number of steps");
    requireAtLeast(options.randomSteps, 0, "the number of random steps");
    requireAtLeast(options.seed, 0, "the seed");
    requireNotNegative(options.temperature, "the temperature");
    const Index frames = pairs.size();
    Reordering result;
    if (frames < 2) {
        result.order = sequence(frames);
        return result;
    }
    const auto matrix = pairs.matrix();
    const Edge ends = pairs.farthest();
    Path path(*matrix);
    path.swap(0, ends.a);
    path.swap(frames - 1, ends.b);
    result.startEnergy = path.energy();

    const Index best = frames < 4 ? 0 : walk(pairs, options, ends.length, path, result);
    for (Index at = 0; at < best; ++at) path.swap(result.swaps[at].a, result.swaps[at].b);
    result.energy = path.energy();
    result.order = std::move(path.order);
    return result;
}

}  // namespace pyclust
