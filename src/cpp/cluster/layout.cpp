#include <array>
#include <cmath>
#include <numeric>

#include "cluster/common.h"
#include "pyclust/arrange.h"
#include "support/memory.h"
#include "support/parallel.h"
#include "support/random.h"

namespace pyclust {
namespace {

constexpr Index kLanes = 64;  // frames that one task moves
constexpr int kPowerSteps = 30;

/// x, y and z of all frames. In a plane, z is 0.
using Axes = std::array<std::vector<double>, 3>;

double dot(const std::vector<double>& a, const std::vector<double>& b) {
    return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

/// Both sums below run over the other frames for a run of frames at once, reading the symmetric
/// matrix along its rows: that vectorises without reordering any sum.
class Scaling {
public:
    explicit Scaling(ClusterPairs& pairs)
        : context_(pairs.context()),
          frames_(pairs.size()),
          distances_(pairs.between(sequence(frames_), sequence(frames_))) {}

    /// The leading eigenvectors of the doubly centred squared distances, by subspace iteration.
    Axes classical(int dimensions) const {
        Ranmar random(0);
        Axes axes = zeros();
        std::array<double, 3> lengths{};
        for (int axis = 0; axis < dimensions; ++axis) {
            for (double& value : axes[axis]) value = random.uniform();
        }
        for (int step = 0; step <= kPowerSteps; ++step) {
            if (step > 0) axes = timesSquares(axes);
            for (int axis = 0; axis < dimensions; ++axis)
                lengths[axis] = orthonormalise(axes, axis);
        }
        for (int axis = 0; axis < dimensions; ++axis) {
            for (double& value : axes[axis]) value *= std::sqrt(lengths[axis] / 2);
        }
        return axes;
    }

    /// Writes the Guttman transform of `from`, whose stress is no higher. Returns that of `from`.
    double majorise(const Axes& from, Axes& to) const {
        std::vector<double> stress(frames_);
        forRuns([&](Index first, Index count) {
            double x[kLanes] = {}, y[kLanes] = {}, z[kLanes] = {}, errors[kLanes] = {};
            const double *ownX = &from[0][first], *ownY = &from[1][first], *ownZ = &from[2][first];
            for (Index other = 0; other < frames_; ++other) {
                const float* wanted = &distances_[other * frames_ + first];
                const double atX = from[0][other], atY = from[1][other], atZ = from[2][other];
                for (Index i = 0; i < count; ++i) {
                    const double dx = ownX[i] - atX, dy = ownY[i] - atY, dz = ownZ[i] - atZ;
                    const double apart = std::sqrt(dx * dx + dy * dy + dz * dz);
                    const double ratio = wanted[i] / (apart + 1e-200);
                    x[i] += ratio * dx;
                    y[i] += ratio * dy;
                    z[i] += ratio * dz;
                    errors[i] += (apart - wanted[i]) * (apart - wanted[i]);
                }
            }
            for (Index i = 0; i < count; ++i) {
                to[0][first + i] = x[i] / frames_;
                to[1][first + i] = y[i] / frames_;
                to[2][first + i] = z[i] / frames_;
                stress[first + i] = errors[i] / 2;
            }
        });
        return std::accumulate(stress.begin(), stress.end(), 0.0);
    }

private:
    Axes zeros() const {
        const std::vector<double> axis(frames_);
        return {axis, axis, axis};
    }

    template <typename Body>
    void forRuns(Body body) const {
        parallelFor(context_, nullptr, (frames_ + kLanes - 1) / kLanes, [&](Index task, int) {
            body(task * kLanes, std::min(kLanes, frames_ - task * kLanes));
        });
    }

    Axes timesSquares(const Axes& axes) const {
        Axes product = zeros();
        forRuns([&](Index first, Index count) {
            for (Index other = 0; other < frames_; ++other) {
                const float* row = &distances_[other * frames_ + first];
                for (int axis = 0; axis < 3; ++axis) {
                    const double weight = axes[axis][other];
                    double* sums = &product[axis][first];
                    for (Index i = 0; i < count; ++i) sums[i] -= weight * row[i] * row[i];
                }
            }
        });
        return product;
    }

    /// Centres an axis, takes the earlier ones out of it, and returns the length that it then had.
    double orthonormalise(Axes& axes, int axis) const {
        std::vector<double>& values = axes[axis];
        const double mean = std::accumulate(values.begin(), values.end(), 0.0) / frames_;
        for (double& value : values) value -= mean;
        for (int earlier = 0; earlier < axis; ++earlier) {
            const double overlap = dot(values, axes[earlier]);
            for (Index i = 0; i < frames_; ++i) values[i] -= overlap * axes[earlier][i];
        }
        const double length = std::sqrt(dot(values, values));
        for (double& value : values) value = length > 0 ? value / length : 0;
        return length;
    }

    const Context& context_;
    Index frames_;
    std::vector<float> distances_;
};

Axes extrapolate(const Axes& before, Axes now, double momentum) {
    for (int axis = 0; axis < 3; ++axis) {
        for (Index i = 0; i < sizeOf(now[axis]); ++i) {
            now[axis][i] += momentum * (now[axis][i] - before[axis][i]);
        }
    }
    return now;
}

}  // namespace

Layout layout(ClusterPairs& pairs, const LayoutOptions& options) {
    if (options.dimensions != 2 && options.dimensions != 3) {
        throw InputError("a layout has 2 or 3 dimensions, not " +
                         std::to_string(options.dimensions));
    }
    requireAtLeast(options.maxIterations, 1, "the number of iterations");
    requireNotNegative(options.tolerance, "the tolerance");
    const Index frames = pairs.size();
    requireMemory(pairs.context(), 4.0 * frames * frames,
                  "a layout of " + std::to_string(frames) + " frames");

    // Nesterov's momentum, dropped whenever the stress rises, saves most of the plain steps.
    const Scaling scaling(pairs);
    Axes trial = scaling.classical(options.dimensions), best = trial, plain = trial, next = trial;
    Layout result{{}, kFar, 0};
    Progress progress(pairs.context(), "laying out frames");
    for (double run = 0; result.iterations < options.maxIterations;) {
        progress.update(static_cast<double>(result.iterations++) / options.maxIterations);
        const double stress = scaling.majorise(trial, next), gain = result.stress - stress;
        if (gain < 0 && run > 0) {
            trial = plain;
            run = 0;
            continue;
        }
        best = trial;
        result.stress = stress;
        if (gain <= options.tolerance * stress) break;
        trial = extrapolate(plain, next, run / (run + 3));
        plain = next;
        run += 1;
    }
    for (Index frame = 0; frame < frames; ++frame) {
        for (int axis = 0; axis < options.dimensions; ++axis) {
            result.positions.push_back(best[axis][frame]);
        }
    }
    return result;
}

}  // namespace pyclust
