// The distance between vectors of internal distances. Those grow with atoms squared, so a panel
// holds only coordinates, and each tile builds the vectors a piece at a time.
#include <algorithm>
#include <cmath>

#include "metric/structures.h"
#include "support/memory.h"
#include "support/parallel.h"

namespace pyclust {
namespace {

class Dme final : public StructureDist {
public:
    explicit Dme(Frames coordinates) : StructureDist(std::move(coordinates), {}) {
        if (atoms() < 2) throw InputError("DME needs at least two atoms: widen the selection");
    }

    double distance(const double* a, const double* b) const override {
        const Index count = atoms(), padded = 3 * count + 8;
        double* parted = scratch<Dme>(2 * padded);
        for (Index at = 0; at < count; ++at) {
            for (int u = 0; u < 3; ++u) {
                parted[u * count + at] = a[3 * at + u];
                parted[padded + u * count + at] = b[3 * at + u];
            }
        }
        return std::sqrt(kernels_.separationSquares(parted, parted + padded, count) / pairCount());
    }

    std::size_t panelBytes() const override { return dimension() * kPanel * sizeof(float); }

    void packLane(const double* point, int lane, std::byte* panel) const override {
        float* out = reinterpret_cast<float*>(panel) + lane;
        for (Index i = 0; i < dimension(); ++i) {
            out[i * kPanel] = static_cast<float>(point[i] - point[i % 3]);
        }
    }

    void tile(Panels rows, Panels columns, float* out, Index stride) const override {
        for (Index r = 0; r < rows.count; r += kSide) {
            for (Index c = 0; c < columns.count; c += kSide) {
                fill({rows[r], std::min(kSide, rows.count - r), rows.stride},
                     {columns[c], std::min(kSide, columns.count - c), columns.stride},
                     out + (r * stride + c) * kPanel, stride);
            }
        }
    }

private:
    static constexpr Index kSide = 12, kPiece = 128, kTile = kPanel * kPanel;

    struct AtomPair {
        Index first = 0, second = 1;
    };

    double pairCount() const { return static_cast<double>(ClusterMatrix::pairCount(atoms())); }

    /// Writes `length` internal distances of a panel, from the pair `at` on; returns the next pair.
    AtomPair build(const std::byte* panel, AtomPair at, Index length, float* out) const {
        const auto* xyz = reinterpret_cast<const float*>(panel);
        while (length > 0) {
            const Index run = std::min(length, atoms() - at.second);
            kernels_.separations(xyz + 3 * kPanel * at.first, xyz + 3 * kPanel * at.second, run,
                                 out);
            out += run * kPanel;
            length -= run;
            at.second += run;
            if (at.second == atoms()) at = {at.first + 1, at.first + 2};
        }
        return at;
    }

    void fill(Panels rows, Panels columns, float* out, Index stride) const {
        const auto storage = allocate((rows.count + 1) * kPiece * kPanel * sizeof(float));
        float* columnPiece = reinterpret_cast<float*>(storage.get());
        const auto rowPiece = [&](Index r) { return columnPiece + (r + 1) * kPiece * kPanel; };
        std::vector<double> sums(rows.count * columns.count * kTile);
        AtomPair at, next;
        for (Index left = ClusterMatrix::pairCount(atoms()); left > 0; left -= kPiece, at = next) {
            heartbeat();
            const Index length = std::min(left, kPiece);
            for (Index r = 0; r < rows.count; ++r) next = build(rows[r], at, length, rowPiece(r));
            for (Index c = 0; c < columns.count; ++c) {
                build(columns[c], at, length, columnPiece);
                for (Index r = 0; r < rows.count; ++r) {
                    kernels_.squares(rowPiece(r), kernel::kAllLanes, columnPiece, length,
                                     &sums[(c * rows.count + r) * kTile]);
                }
            }
        }
        for (Index c = 0; c < columns.count; ++c) {
            for (Index r = 0; r < rows.count; ++r) {
                writeRoots(&sums[(c * rows.count + r) * kTile], 1 / pairCount(), kernel::kAllLanes,
                           out + (r * stride + c) * kPanel, stride);
            }
        }
    }

    const kernel::Kernels& kernels_ = kernel::kernels();
};

}  // namespace

DistPtr dme(Frames coordinates) {
    return std::make_shared<Dme>(std::move(coordinates));
}

}  // namespace pyclust
