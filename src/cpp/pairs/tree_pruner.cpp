// A k-d tree whose leaves are panels. It is balanced, so node n has the children 2n and 2n + 1.
#include <algorithm>
#include <cmath>

#include "pairs/layout.h"

namespace pyclust {
namespace {

class TreePruner final : public Pruner {
public:
    TreePruner(const FeatureSpace& space, const Block& block) : space_(space), block_(block) {
        Index nodes = 2;
        while (nodes < 2 * block.panelCount()) nodes *= 2;
        boxes_.resize(nodes * 2 * space.columns);
        bound(1, 0, block.panelCount());
        // From limits to centres and half-widths, a little widened for the rounding.
        for (std::size_t at = 0; at < boxes_.size(); at += 2) {
            const double low = boxes_[at], high = boxes_[at + 1];
            const double size =
                std::abs(low) + std::abs(high) + space.periods[at / 2 % space.columns];
            boxes_[at] = (low + high) / 2;
            boxes_[at + 1] = (high - low) / 2 + 1e-15 * size;
        }
    }

    Index span() const override { return block_.panelCount(); }

    void find(Rows rows, Index first, Index last, const Reach& reach,
              std::vector<Candidate>& out) const override {
        descend({rows.panel, first, last, reach, out}, 1, 0, block_.panelCount(), rows.mask);
    }

private:
    struct Query {
        Index panel, first, last;
        const Reach& reach;
        std::vector<Candidate>& out;
    };

    const double* values(Index panel) const {
        return reinterpret_cast<const double*>(block_.panels()[panel]);
    }

    /// Finds the limits of the node that holds the panels from `from` to before `to`.
    const double* bound(Index node, Index from, Index to) {
        double* box = &boxes_[node * 2 * space_.columns];
        const bool leaf = to - from == 1;
        const double* low = leaf ? nullptr : bound(2 * node, from, (from + to) / 2);
        const double* high = leaf ? nullptr : bound(2 * node + 1, (from + to) / 2, to);
        for (Index c = 0; c < space_.columns; ++c) {
            const double* column = values(from) + c * kPanel;
            box[2 * c] = leaf ? *std::min_element(column, column + kPanel)
                              : std::min(low[2 * c], high[2 * c]);
            box[2 * c + 1] = leaf ? *std::max_element(column, column + kPanel)
                                  : std::max(low[2 * c + 1], high[2 * c + 1]);
        }
        return box;
    }

    void descend(const Query& query, Index node, Index from, Index to, Mask mask) const {
        if (to <= query.first || from >= query.last) return;
        float distances[kPanel];
        mask &= query.reach.reach(query.panel, std::max(from, query.first),
                                  std::min(to, query.last), distances);
        if (mask)
            mask &= kernels_.nearBox(space_, values(query.panel),
                                     &boxes_[node * 2 * space_.columns], distances);
        if (!mask) return;
        if (to - from == 1) {
            query.out.push_back(
                {static_cast<std::int32_t>(query.panel), static_cast<std::int32_t>(from), mask});
            return;
        }
        descend(query, 2 * node, from, (from + to) / 2, mask);
        descend(query, 2 * node + 1, (from + to) / 2, to, mask);
    }

    const kernel::Kernels& kernels_ = kernel::kernels();
    const FeatureSpace& space_;
    Block block_;
    std::vector<double> boxes_;
};

}  // namespace

void sortAsTree(const ClusterDist& dist, const std::vector<Index>& frames,
                std::vector<Index>& order, const Context& context) {
    const FeatureSpace& space = *dist.featureSpace();
    const Index width = space.columns;
    std::vector<float> scaled(frames.size() * width);
    std::vector<double> point(width), origin(width), scale(width);
    dist.point(frames[0], origin.data());
    for (Index c = 0; c < width; ++c)
        scale[c] = space.manhattan ? space.weights[c] : std::sqrt(space.weights[c]);
    for (std::size_t i = 0; i < frames.size(); ++i) {
        dist.point(frames[i], point.data());
        for (Index c = 0; c < width; ++c) {
            const double x = space.periods[c] > 0 ? std::remainder(point[c], space.periods[c])
                                                  : point[c] - origin[c];
            scaled[i * width + c] = static_cast<float>(scale[c] * x);
        }
    }
    sortByHalving(order, context, [&](const Index* places, Index count, float* keys) {
        const Index size = std::min<Index>(count, 64), step = count / size;
        Index widest = 0;
        double most = -1;
        for (Index c = 0; c < width; ++c) {
            double sum = 0, squares = 0;
            for (Index s = 0; s < size; ++s) {
                const double x = scaled[places[s * step] * width + c];
                sum += x;
                squares += x * x;
            }
            if (const double spread = squares - sum * sum / size; spread > most) {
                most = spread;
                widest = c;
            }
        }
        for (Index i = 0; i < count; ++i) keys[i] = scaled[places[i] * width + widest];
        return panelsFor(count) / 2;
    });
}

std::unique_ptr<Pruner> treePruner(const FeatureSpace& space, const Block& block) {
    return std::make_unique<TreePruner>(space, block);
}

}  // namespace pyclust
