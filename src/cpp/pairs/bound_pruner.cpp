// Pruning by a metric's lower bound, in two steps: a frame against the ball that holds a panel's
// sketches, and then against each of those sketches.
#include <algorithm>
#include <cmath>

#include "pairs/layout.h"
#include "support/parallel.h"

namespace pyclust {
namespace {

struct Sketches {
    int width;
    std::vector<float> values;

    const float* operator[](Index place) const { return &values[place * width]; }
};

float dot(const float* a, const float* b, int width) {
    float sums[4] = {};
    int t = 0;
    for (; t + 4 <= width; t += 4) {
        for (int lane = 0; lane < 4; ++lane) sums[lane] += a[t + lane] * b[t + lane];
    }
    for (; t < width; ++t) sums[0] += a[t] * b[t];
    return (sums[0] + sums[1]) + (sums[2] + sums[3]);
}

/// Splits by 2-means on a sample, so that the cut falls between natural groups.
Index splitKey(const Sketches& sketches, const Index* places, Index count, float* keys) {
    const int width = sketches.width;
    const Index size = std::min<Index>(count, 256);
    std::vector<float> sample(size * width), mean(width), axis(width);
    const auto row = [&](Index s) { return &sample[s * width]; };
    for (Index s = 0; s < size; ++s) {
        std::copy_n(sketches[places[s * count / size]], width, row(s));
        for (int t = 0; t < width; ++t) mean[t] += row(s)[t] / size;
    }
    float longest = -1;
    for (Index s = 0; s < size; ++s) {
        for (int t = 0; t < width; ++t) row(s)[t] -= mean[t];
        if (const float length = dot(row(s), row(s), width); length > longest) {
            longest = length;
            std::copy_n(row(s), width, axis.begin());
        }
    }
    // The first rounds cut at the mean, which finds a principal axis rather than an outlier.
    float cut = 0;
    for (int round = 0; round < 6; ++round) {
        std::vector<float> sum(width);
        Index high = 0;
        for (Index s = 0; s < size; ++s) {
            if (dot(row(s), axis.data(), width) <= cut) continue;
            for (int t = 0; t < width; ++t) sum[t] += row(s)[t];
            ++high;
        }
        if (high == 0 || high == size) break;
        for (int t = 0; t < width; ++t) axis[t] = sum[t] / size;
        if (round < 3) continue;
        cut = dot(sum.data(), axis.data(), width) * (0.5f / high - 0.5f / (size - high));
    }
    cut += dot(mean.data(), axis.data(), width);
    Index low = 0;
    for (Index i = 0; i < count; ++i)
        low += (keys[i] = dot(sketches[places[i]], axis.data(), width)) <= cut;
    const Index panels = panelsFor(count), least = std::max<Index>(1, panels / 8);
    return std::clamp((low + kPanel / 2) / kPanel, least, panels - least);
}

class BoundPruner final : public Pruner {
public:
    BoundPruner(std::unique_ptr<LowerBound> bound, const Sketches& sketches,
                const std::vector<Index>& order, const Context& context)
        : bound_(std::move(bound)),
          sketches_(order.size(), bound_->panelBytes()),
          centres_(sketches_.panelCount(), bound_->panelBytes()),
          radii_(centres_.panelCount() * kPanel) {
        parallelFor(context, "finding bounds", centres_.panelCount(), [&](Index group, int) {
            std::vector<float> centre(sketches.width);
            for (Index panel = group * kPanel;
                 panel < std::min(centres_.size(), (group + 1) * kPanel); ++panel) {
                const float* members[kPanel];
                for (int lane = 0; lane < kPanel; ++lane) {
                    members[lane] =
                        sketches[order[std::min(panel * kPanel + lane, sketches_.size() - 1)]];
                    bound_->packLane(members[lane], lane, sketches_.panel(panel));
                }
                radii_[panel] = bound_->enclose(members, kPanel, centre.data());
                bound_->packLane(centre.data(), panel % kPanel, centres_.panel(group));
            }
        });
    }

    Index span() const override { return kPanel; }

    void find(Rows rows, Index first, Index last, const Reach& reach,
              std::vector<Candidate>& out) const override {
        for (Index group = first / kPanel; group * kPanel < last; ++group) {
            const Index from = std::max(first, group * kPanel),
                        to = std::min(last, (group + 1) * kPanel);
            float distances[kPanel];
            const Mask wanting = rows.mask & reach.reach(rows.panel, from, to, distances);
            if (!wanting) continue;
            for (float& distance : distances) distance = LowerBound::widened(distance);
            Mask near[kPanel], rowsNear[kPanel] = {};
            bound_->screen(sketches_.panels()[rows.panel], wanting, centres_.panels()[group],
                           distances, &radii_[group * kPanel], near);
            transposeBits(near, rowsNear);
            for (Index panel = from; panel < to; ++panel) {
                if (!rowsNear[panel % kPanel]) continue;
                out.push_back({static_cast<std::int32_t>(rows.panel),
                               static_cast<std::int32_t>(panel), rowsNear[panel % kPanel]});
            }
        }
    }

    bool screen(const Candidate& candidate, const float* reach, Mask* near) const override {
        static constexpr float kNone[kPanel] = {};
        float distances[kPanel];
        for (int r = 0; r < kPanel; ++r) distances[r] = LowerBound::widened(reach[r]);
        bound_->screen(sketches_.panels()[candidate.rowPanel], candidate.rows,
                       sketches_.panels()[candidate.columnPanel], distances, kNone, near);
        return true;
    }

private:
    std::unique_ptr<LowerBound> bound_;
    Block sketches_, centres_;  // a lane of `centres_` stands for a panel of `sketches_`
    std::vector<float> radii_;
};

}  // namespace

std::unique_ptr<Pruner> boundPruner(const ClusterDist& dist, const std::vector<Index>& frames,
                                    std::unique_ptr<LowerBound> bound, std::vector<Index>& order,
                                    const Context& context) {
    const auto size = static_cast<Index>(frames.size());
    Sketches sketches{bound->sketchSize(), std::vector<float>(size * bound->sketchSize())};
    parallelFor(context, "finding bounds", panelsFor(size), [&](Index panel, int) {
        std::vector<double> point(dist.dimension());
        for (Index i = panel * kPanel; i < std::min(size, (panel + 1) * kPanel); ++i) {
            dist.point(frames[i], point.data());
            bound->sketch(point.data(), &sketches.values[i * sketches.width]);
        }
    });
    sortByHalving(order, context, [&](const Index* places, Index count, float* keys) {
        return splitKey(sketches, places, count, keys);
    });
    return std::make_unique<BoundPruner>(std::move(bound), sketches, order, context);
}

}  // namespace pyclust
