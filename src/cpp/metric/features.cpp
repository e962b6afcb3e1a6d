// Euclidean and Manhattan distances between rows of features, with weights and periods.
#include <algorithm>
#include <cmath>

#include "metric/bound.h"
#include "metric/weights.h"
#include "pyclust/metrics.h"

namespace pyclust {
namespace {

constexpr double kTurn = 6.283185307179586476925;

class Features final : public ClusterDist {
public:
    Features(Frames rows, Norm norm, std::vector<double> weights, std::vector<double> periods)
        : rows_(std::move(rows)),
          weights_(oneEach(std::move(weights), rows_.width(), 1, "weights", "features")),
          periods_(oneEach(std::move(periods), rows_.width(), 0, "periods", "features")),
          space_{{rows_.width(), weights_.data(), periods_.data(), norm == Norm::Manhattan}},
          periodic_(*std::max_element(periods_.begin(), periods_.end()) > 0) {
        rows_.check();
    }

    Index size() const override { return rows_.size(); }
    Index dimension() const override { return rows_.width(); }
    void point(Index frame, double* out) const override { rows_.row(frame, out); }

    double distance(const double* a, const double* b) const override {
        double sum = 0;
        for (Index c = 0; c < space_.columns; ++c) {
            double gap = std::abs(a[c] - b[c]);
            if (const double period = periods_[c]; period > 0) {
                if (gap > period) gap = std::fmod(gap, period);
                gap = std::min(gap, period - gap);
            }
            sum += weights_[c] * (space_.manhattan ? gap : gap * gap);
        }
        return space_.manhattan ? sum : std::sqrt(sum);
    }

    std::size_t panelBytes() const override { return dimension() * kPanel * sizeof(double); }

    void packLane(const double* point, int lane, std::byte* panel) const override {
        double* out = reinterpret_cast<double*>(panel) + lane;
        for (Index c = 0; c < space_.columns; ++c) {
            const double period = periods_[c];
            const bool inside = period == 0 || std::abs(point[c]) <= period / 2;
            out[c * kPanel] = inside ? point[c] : std::remainder(point[c], period);
        }
    }

    void tile(Panels rows, Panels columns, float* out, Index stride) const override {
        for (Index r = 0; r < rows.count; ++r) {
            for (Index c = 0; c < columns.count; ++c) {
                kernels_.features(space_, values(rows[r]), kAllLanes, values(columns[c]),
                                  out + (r * stride + c) * kPanel, stride);
            }
        }
    }

    void tileRows(const std::byte* rows, Mask mask, const std::byte* columns,
                  float* out) const override {
        kernels_.features(space_, values(rows), mask, values(columns), out, kPanel);
    }

    // A periodic column sums its sines in its own place, and its cosines in the second half.
    Index sumSize() const override { return dimension() * (periodic_ ? 2 : 1); }

    void add(const double* point, double sign, double* sum) const override {
        for (Index c = 0; c < space_.columns; ++c) {
            if (periods_[c] > 0) {
                const double angle = point[c] * kTurn / periods_[c];
                sum[c] += sign * std::sin(angle);
                sum[space_.columns + c] += sign * std::cos(angle);
            } else {
                sum[c] += sign * point[c];
            }
        }
    }

    void mean(const double* sum, Index count, double* out) const override {
        for (Index c = 0; c < space_.columns; ++c) {
            out[c] = periods_[c] > 0
                         ? std::atan2(sum[c], sum[space_.columns + c]) * periods_[c] / kTurn
                         : sum[c] / static_cast<double>(count);
        }
    }

    const FeatureSpace* featureSpace() const override { return &space_; }

private:
    static const double* values(const std::byte* panel) {
        return reinterpret_cast<const double*>(panel);
    }

    const kernel::Kernels& kernels_ = kernel::kernels();
    Frames rows_;
    std::vector<double> weights_, periods_;
    FeatureSpace space_;
    bool periodic_;
};

}  // namespace

DistPtr features(Frames rows, Norm norm, std::vector<double> weights, std::vector<double> periods) {
    return std::make_shared<Features>(std::move(rows), norm, std::move(weights),
                                      std::move(periods));
}

}  // namespace pyclust
