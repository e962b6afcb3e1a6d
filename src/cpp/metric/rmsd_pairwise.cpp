// The kinds of RMSD that need each pair's rotation itself: with interchangeable atoms, or fitted on
// some atoms and measured on others.
#include <algorithm>
#include <string>

#include "metric/assignment.h"
#include "metric/bound.h"
#include "metric/structures.h"
#include "support/parallel.h"

namespace pyclust {
namespace {

using Groups = std::vector<std::vector<Index>>;

void checkGroups(const Groups& groups, Index atoms) {
    std::vector<char> used(atoms);
    for (const auto& group : groups) {
        for (const Index atom : group) {
            if (atom < 0 || atom >= atoms || used[atom]++) {
                throw InputError("atom " + std::to_string(atom) +
                                 " of a symmetry group does not exist, or is listed twice");
            }
        }
    }
}

/// Permutes each group's atoms in `moving` to lie closest to those of `target`. False if none
/// moved.
bool matchAtoms(const Groups& groups, double* moving, const double* target) {
    thread_local Assignment threadSolver;
    Assignment& solver = threadSolver;
    std::size_t largest = 0;
    for (const auto& group : groups) largest = std::max(largest, group.size());
    double* old = scratch<Assignment>(largest * (largest + 3));
    double* cost = old + 3 * largest;
    bool moved = false;
    for (const auto& group : groups) {
        const int size = static_cast<int>(group.size());
        for (int i = 0; i < size; ++i) {
            const double* a = moving + 3 * group[i];
            for (int u = 0; u < 3; ++u) old[3 * i + u] = a[u];
            for (int j = 0; j < size; ++j) {
                const double* b = target + 3 * group[j];
                const double x = a[0] - b[0], y = a[1] - b[1], z = a[2] - b[2];
                cost[i * size + j] = x * x + y * y + z * z;
            }
        }
        const std::vector<int>& source = solver.solve(cost, size);
        for (int j = 0; j < size; ++j) {
            moved |= source[j] != j;
            for (int u = 0; u < 3; ++u) moving[3 * group[j] + u] = old[3 * source[j] + u];
        }
    }
    return moved;
}

/// A panel is 16 points, one after another.
class PairwiseRmsd final : public StructureDist {
public:
    PairwiseRmsd(Frames coordinates, const RmsdOptions& options)
        : StructureDist(std::move(coordinates), options.weights),
          fit_(options.fit),
          fitElsewhere_(!options.fitWeights.empty()),
          fitWeights_(fitElsewhere_ ? unitWeights(options.fitWeights, atoms()) : weights()),
          groups_(options.symmetry) {
        checkGroups(groups_, atoms());
    }

    double distance(const double* a, const double* b) const override {
        // Which of the two moves changes only the rounding; a fixed rule makes it change nothing.
        const auto [inA, inB] = std::mismatch(a, a + dimension(), b);
        if (inA == a + dimension()) return 0;
        if (*inB < *inA) std::swap(a, b);
        double* moved = scratch<PairwiseRmsd>(dimension());
        if (superposeAndMatch(a, b, moved, false)) {
            if (!fitElsewhere_) return fittedRmsd(moved, b, weights());
            Fit(moved, b, fitWeights_).apply(moved, atoms(), moved);
        }
        return plainRmsd(moved, b, weights());
    }

    std::size_t panelBytes() const override { return dimension() * kPanel * sizeof(double); }

    void packLane(const double* point, int lane, std::byte* panel) const override {
        std::copy_n(point, dimension(), reinterpret_cast<double*>(panel) + lane * dimension());
    }

    void tile(Panels rows, Panels columns, float* out, Index stride) const override {
        for (Index c = 0; c < columns.count; ++c) {
            for (Index r = 0; r < rows.count; ++r) {
                heartbeat();
                fill(rows[r], kAllLanes, columns[c], out + (r * stride + c) * kPanel, stride);
            }
        }
    }

    void tileRows(const std::byte* rows, Mask mask, const std::byte* columns,
                  float* out) const override {
        fill(rows, mask, columns, out, kPanel);
    }

    std::unique_ptr<LowerBound> lowerBound(const Context& context) const override {
        return groups_.empty() ? rmsdBound(frames(), weights(), context) : nullptr;
    }

private:
    /// Returns whether atoms were exchanged after a fit, which calls for another.
    bool superposeAndMatch(const double* point, const double* target, double* out,
                           bool centred) const {
        if (fit_) {
            Fit(point, target, fitWeights_).apply(point, atoms(), out, centred);
        } else {
            std::copy_n(point, dimension(), out);
        }
        return matchAtoms(groups_, out, target) && fit_;
    }

    void align(const double* point, const double* sum, double* out) const override {
        if (std::all_of(sum, sum + dimension(), [](double x) { return x == 0; })) {
            std::copy_n(point, dimension(), out);  // the first point keeps its atoms' order
        } else if (!superposeAndMatch(point, sum, out, true)) {
            return;
        }
        if (fit_) Fit(out, sum, fitWeights_).apply(out, atoms(), out, true);
    }

    void fill(const std::byte* rows, Mask mask, const std::byte* columns, float* out,
              Index stride) const {
        const auto* a = reinterpret_cast<const double*>(rows);
        const auto* b = reinterpret_cast<const double*>(columns);
        for (int r = 0; r < kPanel; ++r) {
            for (int c = 0; c < kPanel && mask >> r & 1; ++c) {
                out[r * stride + c] =
                    static_cast<float>(distance(a + r * dimension(), b + c * dimension()));
            }
        }
    }

    bool fit_, fitElsewhere_;
    std::vector<double> fitWeights_;
    Groups groups_;
};

}  // namespace

DistPtr pairwiseRmsdDist(Frames frames, const RmsdOptions& options) {
    return std::make_shared<PairwiseRmsd>(std::move(frames), options);
}

}  // namespace pyclust
