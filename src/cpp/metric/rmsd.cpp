// The choice among the kinds of RMSD, and the plainest of them: without a fit.
#include <algorithm>
#include <cmath>

#include "metric/bound.h"
#include "metric/structures.h"

namespace pyclust {
namespace {

/// A panel is float[3 * atoms][16]: weighted displacements from the first frame.
class UnfittedRmsd final : public StructureDist {
public:
    UnfittedRmsd(Frames coordinates, const std::vector<double>& given)
        : StructureDist(std::move(coordinates), given), origin_(dimension()) {
        frames().row(0, origin_.data());
        for (const double weight : weights()) roots_.insert(roots_.end(), 3, std::sqrt(weight));
    }

    double distance(const double* a, const double* b) const override {
        return plainRmsd(a, b, weights());
    }

    std::size_t panelBytes() const override { return dimension() * kPanel * sizeof(float); }

    void packLane(const double* point, int lane, std::byte* panel) const override {
        float* out = reinterpret_cast<float*>(panel) + lane;
        for (std::size_t i = 0; i < roots_.size(); ++i) {
            out[i * kPanel] = static_cast<float>(roots_[i] * (point[i] - origin_[i]));
        }
    }

    void tile(Panels rows, Panels columns, float* out, Index stride) const override {
        for (Index c = 0; c < columns.count; ++c) {
            for (Index r = 0; r < rows.count; ++r) {
                fill(rows[r], kAllLanes, columns[c], out + (r * stride + c) * kPanel, stride);
            }
        }
    }

    void tileRows(const std::byte* rows, Mask mask, const std::byte* columns,
                  float* out) const override {
        fill(rows, mask, columns, out, kPanel);
    }

    std::unique_ptr<LowerBound> lowerBound(const Context& context) const override {
        return rmsdBound(frames(), weights(), context);
    }

private:
    void align(const double* point, const double*, double* out) const override {
        std::copy_n(point, dimension(), out);
    }

    void fill(const std::byte* rows, Mask mask, const std::byte* columns, float* out,
              Index stride) const {
        double sums[kPanel * kPanel] = {};
        kernel::kernels().squares(reinterpret_cast<const float*>(rows), mask,
                                  reinterpret_cast<const float*>(columns), dimension(), sums);
        writeRoots(sums, 1, mask, out, stride);
    }

    std::vector<double> origin_, roots_;
};

}  // namespace

DistPtr rmsd(Frames coordinates, RmsdOptions options) {
    if (!options.fit && !options.fitWeights.empty()) {
        throw InputError("an RMSD without a fit cannot have atoms to fit on");
    }
    if (!options.fitWeights.empty() || !options.symmetry.empty()) {
        return pairwiseRmsdDist(std::move(coordinates), options);
    }
    if (options.fit) return fittedRmsdDist(std::move(coordinates), options.weights);
    return std::make_shared<UnfittedRmsd>(std::move(coordinates), options.weights);
}

}  // namespace pyclust
