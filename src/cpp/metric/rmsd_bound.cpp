// A lower bound on RMSD from a few pseudo-atoms.
//
// Projecting the atom axis onto orthonormal vectors commutes with rotation. So the squared RMSD is
// at least that of the projected frames after their own best fit, plus the squared difference of
// the norms that the projection leaves out. Any orthonormal vectors give a strict bound; the
// leading principal ones give a tight one.
#include <algorithm>
#include <cmath>
#include <numeric>

#include "metric/bound.h"
#include "metric/structures.h"
#include "support/parallel.h"

namespace pyclust {
namespace {

/// Makes the columns of basis[rows][width] orthonormal. One that adds no direction becomes zero.
void orthonormalise(std::vector<double>& basis, Index rows, int width) {
    std::vector<double> columns(basis.size());
    for (Index i = 0; i < rows * width; ++i) columns[i % width * rows + i / width] = basis[i];
    const auto dot = [&](const double* a, const double* b) {
        double sums[8] = {};
        Index i = 0;
        for (; i + 8 <= rows; i += 8) {
            for (int lane = 0; lane < 8; ++lane) sums[lane] += a[i + lane] * b[i + lane];
        }
        for (; i < rows; ++i) sums[0] += a[i] * b[i];
        return std::accumulate(sums, sums + 8, 0.0);
    };
    for (int c = 0; c < width; ++c) {
        double* column = &columns[c * rows];
        const double before = dot(column, column);
        for (int earlier = 0; earlier < 2 * c; ++earlier) {  // twice over, for the rounding
            const double* other = &columns[earlier % c * rows];
            const double along = dot(column, other);
            for (Index i = 0; i < rows; ++i) column[i] -= along * other[i];
        }
        const double after = dot(column, column);
        const double scale = after > 1e-20 * before && after > 1e-200 ? 1 / std::sqrt(after) : 0;
        for (Index i = 0; i < rows; ++i) basis[i * width + c] = column[i] *= scale;
    }
}

/// A sketch is the pseudo-atoms' x, y, z, turned towards a common reference, and then the rest
/// norm.
class RmsdBound final : public LowerBound {
public:
    RmsdBound(const Frames& frames, const std::vector<double>& weights, const Context& context)
        : weights_(weights),
          atoms_(weights.size()),
          // More pseudo-atoms rule out more pairs, and pay in proportion to what a pair costs.
          count_(std::clamp(static_cast<int>(1.5 * std::sqrt(atoms_)), 4, 40)),
          width_((count_ + 7) / 8 * 8),
          mirrorWeights_(2 * count_, 0.5 / count_) {
        for (const double weight : weights) roots_.push_back(std::sqrt(weight));
        findBasis(frames, context);
        reference_.resize(6 * count_);
        project(meanStructure(frames, weights).data(), reference_.data());
    }

    int sketchSize() const override { return 3 * count_ + 1; }

    void sketch(const double* point, float* out) const override {
        double mirrored[6 * kMost];
        out[3 * count_] = static_cast<float>(project(point, mirrored));
        turn(mirrored, reference_.data());
        std::copy_n(mirrored, 3 * count_, out);
    }

    float enclose(const float* const* sketches, int count, float* centre) const override {
        double sum[6 * kMost] = {}, member[6 * kMost], rest = 0;
        for (int i = 0; i < count; ++i) {
            mirror(sketches[i], member);
            turn(member, sum);
            for (int t = 0; t < 6 * count_; ++t) sum[t] += member[t] / count;
            rest += sketches[i][3 * count_] / static_cast<double>(count);
        }
        std::copy_n(sum, 3 * count_, centre);
        centre[3 * count_] = static_cast<float>(rest);
        mirror(centre, sum);
        double farthest = 0;
        for (int i = 0; i < count; ++i) {
            mirror(sketches[i], member);
            const double fitted = std::sqrt(count_) * fittedRmsd(member, sum, mirrorWeights_);
            farthest = std::max(farthest, std::hypot(fitted, sketches[i][3 * count_] - rest));
        }
        return widened(static_cast<float>(farthest));
    }

    std::size_t panelBytes() const override {
        return sizeof(kernel::SketchHeader) + 3 * count_ * kPanel * sizeof(float);
    }

    void packLane(const float* sketch, int lane, std::byte* panel) const override {
        auto& header = *reinterpret_cast<kernel::SketchHeader*>(panel);
        float* out = reinterpret_cast<float*>(panel + sizeof header) + lane;
        double square = 0;
        for (int t = 0; t < sketchSize(); ++t) square += static_cast<double>(sketch[t]) * sketch[t];
        for (int t = 0; t < 3 * count_; ++t) out[t * kPanel] = sketch[t];
        header.half[lane] = static_cast<float>(square / 2);
        header.rest[lane] = sketch[3 * count_];
    }

    void screen(const std::byte* rows, Mask mask, const std::byte* columns, const float* rowReach,
                const float* columnReach, Mask* near) const override {
        kernels_.screen(count_, rows, mask, columns, rowReach, columnReach, near);
    }

private:
    static constexpr int kMost = 40;

    // Pseudo-atoms may turn but not shift. Followed by their mirror images through the origin, they
    // make a structure that is already centred, which an ordinary Fit then only turns.
    template <typename T>
    void mirror(const T* pseudoAtoms, double* out) const {
        for (int t = 0; t < 3 * count_; ++t) out[3 * count_ + t] = -(out[t] = pseudoAtoms[t]);
    }

    void turn(double* mirrored, const double* target) const {
        Fit(mirrored, target, mirrorWeights_).apply(mirrored, 2 * count_, mirrored, true);
    }

    /// Centres and weights a point, and returns its squared norm.
    double scale(const double* point, double* out) const {
        double centre[3] = {}, squares[3] = {};
        for (Index at = 0; at < atoms_; ++at) {
            for (int u = 0; u < 3; ++u) centre[u] += weights_[at] * point[3 * at + u];
        }
        for (Index at = 0; at < atoms_; ++at) {
            for (int u = 0; u < 3; ++u) {
                const double x = out[3 * at + u] = roots_[at] * (point[3 * at + u] - centre[u]);
                squares[u] += x * x;
            }
        }
        return squares[0] + squares[1] + squares[2];
    }

    /// Writes a point's mirrored pseudo-atoms, and returns the rest norm.
    double project(const double* point, double* mirrored) const {
        double* scaled = scratch<RmsdBound>(3 * atoms_);
        double rest = scale(point, scaled), along[3 * kMost], pseudoAtoms[3 * kMost];
        kernels_.project(scaled, basis_.data(), atoms_, width_, along);
        for (int t = 0; t < 3 * count_; ++t) {
            pseudoAtoms[t] = along[t % 3 * width_ + t / 3];
            rest -= pseudoAtoms[t] * pseudoAtoms[t];
        }
        mirror(pseudoAtoms, mirrored);
        return std::sqrt(std::max(rest, 0.0));
    }

    /// Subspace iteration on a sample of the frames.
    void findBasis(const Frames& frames, const Context& context) {
        const std::vector<Index> sample = evenSample(frames.size(), 192);
        const auto size = static_cast<Index>(sample.size());
        std::vector<double> scaled(size * 3 * atoms_), along(size * 3 * width_);
        for (Index s = 0; s < size; ++s) {
            frames.row(sample[s], &scaled[s * 3 * atoms_]);
            scale(&scaled[s * 3 * atoms_], &scaled[s * 3 * atoms_]);
        }
        for (std::size_t i = 0; i < along.size(); ++i) along[i] = std::sin(1e-3 * i * i + i);
        basis_.resize(atoms_ * width_);
        for (int round = 0; round < 4; ++round) {
            parallelFor(context, "finding bounds", round > 0 ? size : 0, [&](Index s, int) {
                kernels_.project(&scaled[s * 3 * atoms_], basis_.data(), atoms_, width_,
                                 &along[s * 3 * width_]);
            });
            // The way back is a projection too, of three atoms' values along the sample.
            parallelFor(context, "finding bounds", (atoms_ + 2) / 3, [&](Index task, int) {
                const Index first = 3 * task, count = std::min<Index>(3, atoms_ - first);
                std::vector<double> values(9 * size);
                for (Index row = 0; row < 3 * size; ++row) {
                    for (Index i = 0; i < count; ++i)
                        values[3 * row + i] = scaled[(row / 3 * atoms_ + first + i) * 3 + row % 3];
                }
                double sums[3 * kMost];
                kernels_.project(values.data(), along.data(), 3 * size, width_, sums);
                std::copy_n(sums, count * width_, &basis_[first * width_]);
            });
            orthonormalise(basis_, atoms_, width_);
        }
    }

    const kernel::Kernels& kernels_ = kernel::kernels();
    std::vector<double> weights_, roots_;
    Index atoms_;
    int count_, width_;
    std::vector<double> mirrorWeights_, basis_, reference_;
};

}  // namespace

std::unique_ptr<LowerBound> rmsdBound(const Frames& coordinates, const std::vector<double>& weights,
                                      const Context& context) {
    return std::make_unique<RmsdBound>(coordinates, weights, context);
}

}  // namespace pyclust
