// Best-fit RMSD on the SIMD kernel. kernel/kernels.h describes what is packed.
#include <algorithm>
#include <cmath>

#include "metric/bound.h"
#include "metric/structures.h"

namespace pyclust {
namespace {

constexpr int kFirst[6] = {0, 1, 2, 0, 0, 1}, kSecond[6] = {0, 1, 2, 1, 2, 2};

kernel::RmsdShape shapeFor(Index atoms, double radius) {
    // A chunk of columns, four rows and the products must fit a 32 kB cache.
    const Index chunks = (atoms + 111) / 112, chunk = (atoms + 4 * chunks - 1) / (4 * chunks) * 4;
    // Roundings add up like a random walk, within each chunk and then over the chunks. The factor
    // is six standard deviations of that; the constant covers the last few operations.
    const double walk = std::sqrt(static_cast<double>(chunk) / chunks + chunks);
    return {atoms, chunk, static_cast<float>(6e-8 * (1.4 * walk + 3)),
            static_cast<float>(1.6e-5 * std::min(1.0, radius / 2))};
}

class FittedRmsd final : public StructureDist {
public:
    FittedRmsd(Frames coordinates, const std::vector<double>& given)
        : StructureDist(std::move(coordinates), given),
          reference_(meanStructure(frames(), weights())) {
        for (Index at = 0; at < atoms(); ++at) {
            roots_.push_back(std::sqrt(weights()[at]));
            const double* m = &reference_[3 * at];
            for (int t = 0; t < 6; ++t) spread_[t] += weights()[at] * m[kFirst[t]] * m[kSecond[t]];
        }
        shape_ = shapeFor(atoms(), std::sqrt(spread_[0] + spread_[1] + spread_[2]));
    }

    double distance(const double* a, const double* b) const override {
        return fittedRmsd(a, b, weights());
    }

    std::size_t panelBytes() const override {
        return sizeof(kernel::RmsdHeader) + dimension() * kPanel * sizeof(float);
    }

    void packLane(const double* point, int lane, std::byte* panel) const override {
        const Index count = atoms();
        double* fitted = scratch<FittedRmsd>(3 * count);
        Fit(point, reference_.data(), weights()).apply(point, count, fitted, true);
        float* out = reinterpret_cast<float*>(panel + sizeof(kernel::RmsdHeader)) + lane;
        double square = 0, p[3][3] = {};
        for (Index at = 0; at < count; ++at) {
            const double root = roots_[at], *m = &reference_[3 * at];
            double d[3];
            for (int u = 0; u < 3; ++u) {
                // The frame's own terms must come from the rounded deviations that the kernel sees.
                d[u] = out[(3 * at + u) * kPanel] =
                    static_cast<float>(root * (fitted[3 * at + u] - m[u]));
                for (int v = 0; v < 3; ++v) p[u][v] += d[u] * (root * m[v]);
            }
            square += d[0] * d[0] + d[1] * d[1] + d[2] * d[2];
        }
        auto& header = *reinterpret_cast<kernel::RmsdHeader*>(panel);
        header.half[lane] = static_cast<float>(square / 2);
        double t[6];
        for (int i = 0; i < 6; ++i)
            t[i] = spread_[i] + p[kFirst[i]][kSecond[i]] + p[kSecond[i]][kFirst[i]];
        for (int i = 0; i < 6; ++i) {
            header.inertia64[i][lane] = i < 3 ? t[(i + 1) % 3] + t[(i + 2) % 3] : -t[i];
            header.inertia[i][lane] = static_cast<float>(header.inertia64[i][lane]);
        }
        for (int u = 0; u < 3; ++u) {
            header.torque64[u][lane] = p[(u + 1) % 3][(u + 2) % 3] - p[(u + 2) % 3][(u + 1) % 3];
        }
    }

    void tile(Panels rows, Panels columns, float* out, Index stride) const override {
        // A group of rows meets each panel of columns while that is in the cache.
        const Index group = std::clamp<Index>((4 << 20) / panelBytes(), 1, 8);
        for (Index r = 0; r < rows.count; r += group) {
            fill({rows[r], std::min(group, rows.count - r), rows.stride}, columns,
                 out + r * kPanel * stride, stride);
        }
    }

    void tileRows(const std::byte* rows, Mask mask, const std::byte* columns,
                  float* out) const override {
        kernels_.rmsd(shape_, {rows, columns, mask, nullptr, {rows, columns}}, out, kPanel);
    }

    std::unique_ptr<LowerBound> lowerBound(const Context& context) const override {
        return rmsdBound(frames(), weights(), context);
    }

private:
    void fill(Panels rows, Panels columns, float* out, Index stride) const {
        const Index floats = dimension() * kPanel;
        float* regrouped =
            columns.count < 4 ? nullptr : scratch<FittedRmsd, float>(rows.count * floats);
        for (Index r = 0; regrouped && r < rows.count; ++r)
            kernels_.regroup(shape_, rows[r], regrouped + r * floats);
        const auto own = [&](Index r) { return regrouped ? regrouped + r * floats : nullptr; };
        for (Index c = 0; c < columns.count; ++c) {
            for (Index r = 0; r < rows.count; ++r) {
                const Index nextRow = (r + 1) % rows.count,
                            nextColumn = std::min(c + (nextRow == 0), columns.count - 1);
                const void* rowData = rows[nextRow] + sizeof(kernel::RmsdHeader);
                kernels_.rmsd(shape_,
                              {rows[r],
                               columns[c],
                               kAllLanes,
                               own(r),
                               {regrouped ? own(nextRow) : rowData,
                                columns[nextColumn] + sizeof(kernel::RmsdHeader)}},
                              out + (r * stride + c) * kPanel, stride);
            }
        }
    }

    const kernel::Kernels& kernels_ = kernel::kernels();
    std::vector<double> reference_, roots_;
    double spread_[6] = {};  // M'M
    kernel::RmsdShape shape_;
};

}  // namespace

DistPtr fittedRmsdDist(Frames frames, const std::vector<double>& weights) {
    return std::make_shared<FittedRmsd>(std::move(frames), weights);
}

}  // namespace pyclust
