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

/// Matches each group's atoms in `moved` with those of `target`, and calls exchange(atom, source)
/// for each place that another atom should take. False if there was none.
template <typename Exchange>
bool matchAtoms(const Groups& groups, const double* moved, const double* target,
                Exchange&& exchange) {
    const auto square = [&](Index i, Index j) {
        const double *a = moved + 3 * i, *b = target + 3 * j;
        const double x = a[0] - b[0], y = a[1] - b[1], z = a[2] - b[2];
        return x * x + y * y + z * z;
    };
    bool any = false;
    for (const auto& group : groups) {
        const int size = static_cast<int>(group.size());
        if (size == 2) {  // as most are
            const Index i = group[0], j = group[1];
            if (!(square(i, j) + square(j, i) < square(i, i) + square(j, j))) continue;
            exchange(i, j);
            exchange(j, i);
            any = true;
            continue;
        }
        thread_local Assignment solver;
        double* cost = scratch<Assignment>(size * size);
        for (int i = 0; i < size; ++i) {
            for (int j = 0; j < size; ++j) cost[i * size + j] = square(group[i], group[j]);
        }
        const std::vector<int>& source = solver.solve(cost, size);
        for (int j = 0; j < size; ++j) {
            if (source[j] == j) continue;
            exchange(group[j], group[source[j]]);
            any = true;
        }
    }
    return any;
}

/// Updates the moments for one atom of the first structure, which goes from `old` to `now`.
void replaceAtom(kernel::Moments& moments, double weight, const double* old, const double* now,
                 const double* partner) {
    for (int u = 0; u < 3; ++u) {
        const double shift = weight * (now[u] - old[u]);
        moments.half += shift * (now[u] + old[u] - 2 * moments.centreA[u] - shift) / 2;
        moments.centreA[u] += shift;
        for (int v = 0; v < 3; ++v)
            moments.cross[u][v] += shift * (partner[v] - moments.centreB[v]);
    }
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
        if (const auto quick = fit_ ? fromMoments(a, b, moved) : std::nullopt) return *quick;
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
    /// The distance from sums over the atoms alone, unless they give too few digits.
    std::optional<double> fromMoments(const double* a, const double* b, double* buffer) const {
        kernel::Moments fitted = momentsOf(a, b, fitWeights_);
        kernel::Moments measured = fitElsewhere_ ? momentsOf(a, b, weights()) : fitted;
        const Fit first(fitted);
        if (!groups_.empty()) first.apply(a, atoms(), buffer);
        const bool exchanged = matchAtoms(groups_, buffer, b, [&](Index atom, Index source) {
            replaceAtom(measured, weights()[atom], a + 3 * atom, a + 3 * source, b + 3 * atom);
            if (fitElsewhere_)
                replaceAtom(fitted, fitWeights_[atom], a + 3 * atom, a + 3 * source, b + 3 * atom);
        });
        if (!exchanged) return first.rmsd(measured);
        return fitElsewhere_ ? Fit(fitted).rmsd(measured) : fittedRmsd(measured);
    }

    /// Returns whether atoms were exchanged after a fit, which calls for another.
    bool superposeAndMatch(const double* point, const double* target, double* out,
                           bool centred) const {
        double* moved = scratch<Groups>(dimension());
        if (fit_) Fit(point, target, fitWeights_).apply(point, atoms(), moved, centred);
        const double* placed = fit_ ? moved : point;
        std::copy_n(placed, dimension(), out);
        const auto exchange = [&](Index atom, Index source) {
            std::copy_n(placed + 3 * source, 3, out + 3 * atom);
        };
        return matchAtoms(groups_, placed, target, exchange) && fit_;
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
