// What a metric can offer the searches, so that they skip pairs.
#pragma once

#include <memory>
#include <vector>

#include "metric/kernel/kernels.h"
#include "pyclust/frames.h"

namespace pyclust {

using kernel::kAllLanes;
using kernel::Mask;

/// Maps points to short *sketches*, whose distance is a metric that is never above the points'.
class LowerBound {
public:
    virtual ~LowerBound() = default;

    /// The number of floats in a sketch.
    virtual int sketchSize() const = 0;

    /// Sketches of similar points are also close in the Euclidean sense, which serves to sort them.
    virtual void sketch(const double* point, float* out) const = 0;

    /// Writes a sketch in the middle of `count` others, and returns its distance to the farthest.
    virtual float enclose(const float* const* sketches, int count, float* centre) const = 0;

    virtual std::size_t panelBytes() const = 0;
    virtual void packLane(const float* sketch, int lane, std::byte* panel) const = 0;

    /// For each row r in `mask`, the columns c that may be within rowReach[r] + columnReach[c].
    virtual void screen(const std::byte* rows, Mask mask, const std::byte* columns,
                        const float* rowReach, const float* columnReach, Mask* near) const = 0;

    /// A reach that covers every pair whose distance may be computed as `distance` or less.
    static float widened(float distance) { return distance * 1.0001f + 1e-4f; }
};

/// A bound on the RMSD of `coordinates` under unit `weights`, however they are superposed.
std::unique_ptr<LowerBound> rmsdBound(const Frames& coordinates, const std::vector<double>& weights,
                                      const Context& context);

/// The metric's panels are feature panels of this shape.
struct FeatureSpace : kernel::FeatureShape {};

}  // namespace pyclust
