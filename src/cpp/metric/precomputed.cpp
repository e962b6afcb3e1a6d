// Distances looked up in a matrix, so that every search also runs on a stored one.
#include "metric/precomputed.h"

#include <algorithm>

namespace pyclust {
namespace {

/// A panel is 16 frame numbers.
class Precomputed final : public ClusterDist {
public:
    explicit Precomputed(std::shared_ptr<const ClusterMatrix> matrix)
        : matrix_(std::move(matrix)) {}

    const std::shared_ptr<const ClusterMatrix>& matrix() const { return matrix_; }
    Index size() const override { return matrix_->size(); }
    Index dimension() const override { return 1; }
    void point(Index frame, double* out) const override { *out = static_cast<double>(frame); }

    double distance(const double* a, const double* b) const override {
        return (*matrix_)(frameOf(a), frameOf(b));
    }

    std::size_t panelBytes() const override { return kPanel * sizeof(Index); }

    void packLane(const double* point, int lane, std::byte* panel) const override {
        reinterpret_cast<Index*>(panel)[lane] = frameOf(point);
    }

    void tile(Panels rows, Panels columns, float* out, Index stride) const override {
        for (Index r = 0; r < rows.count; ++r) {
            for (Index c = 0; c < columns.count; ++c) {
                fill(reinterpret_cast<const Index*>(rows[r]),
                     reinterpret_cast<const Index*>(columns[c]), out + (r * stride + c) * kPanel,
                     stride);
            }
        }
    }

    bool hasCentroids() const override { return false; }
    void add(const double*, double, double*) const override { refuse(); }
    void mean(const double*, Index, double*) const override { refuse(); }

private:
    [[noreturn]] static void refuse() {
        throw InputError(
            "a distance matrix has no centroids: give the coordinates or features instead");
    }

    Index frameOf(const double* point) const {
        if (!(*point >= 0 && *point < static_cast<double>(size()))) {
            throw InputError("a distance matrix knows only its own frames");
        }
        return static_cast<Index>(*point);
    }

    void fill(const Index* rows, const Index* columns, float* out, Index stride) const {
        const ClusterMatrix& matrix = *matrix_;
        const auto [firstRow, lastRow] = std::minmax_element(rows, rows + kPanel);
        const auto [firstColumn, lastColumn] = std::minmax_element(columns, columns + kPanel);
        const float* values = matrix.data();
        if (*lastRow < *firstColumn) {
            for (int r = 0; r < kPanel; ++r) {
                const Index start = matrix.offset(rows[r], 0);
                for (int c = 0; c < kPanel; ++c) out[r * stride + c] = values[start + columns[c]];
            }
        } else if (*lastColumn < *firstRow) {
            for (int c = 0; c < kPanel; ++c) {
                const Index start = matrix.offset(columns[c], 0);
                for (int r = 0; r < kPanel; ++r) out[r * stride + c] = values[start + rows[r]];
            }
        } else {
            for (int r = 0; r < kPanel; ++r) {
                for (int c = 0; c < kPanel; ++c) out[r * stride + c] = matrix(rows[r], columns[c]);
            }
        }
    }

    std::shared_ptr<const ClusterMatrix> matrix_;
};

}  // namespace

DistPtr lookUp(std::shared_ptr<const ClusterMatrix> matrix) {
    return std::make_shared<Precomputed>(std::move(matrix));
}

std::shared_ptr<const ClusterMatrix> matrixOf(const ClusterDist& dist) {
    const auto* stored = dynamic_cast<const Precomputed*>(&dist);
    return stored ? stored->matrix() : nullptr;
}

DistPtr precomputed(std::shared_ptr<const ClusterMatrix> matrix) {
    if (!matrix) throw InputError("no distance matrix was given");
    matrix->check();
    return lookUp(std::move(matrix));
}

}  // namespace pyclust
