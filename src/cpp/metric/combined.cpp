// Several distances as one, and each one's share of it.
#include <algorithm>
#include <cmath>
#include <limits>

#include "metric/weights.h"
#include "pyclust/metrics.h"
#include "support/parallel.h"

namespace pyclust {
namespace {

/// Points, running sums and panels are those of the parts, end to end.
class Combined final : public ClusterDist {
public:
    struct Part {
        DistPtr dist;
        double weight;
        Index point, sum;  // where its share of each starts
        std::size_t panel;

        Panels in(Panels whole) const { return {whole.data + panel, whole.count, whole.stride}; }
    };

    Combined(const std::vector<DistPtr>& parts, std::vector<double> weights, Norm norm)
        : norm_(norm) {
        if (parts.empty()) throw InputError("a combined metric needs at least one part");
        weights = oneEach(std::move(weights), parts.size(), 1, "weights", "parts");
        for (const DistPtr& part : parts) {
            if (!part || part->size() != parts[0]->size()) {
                throw InputError(
                    "the parts of a combined metric must all have the same number of frames");
            }
            parts_.push_back({part, weights[parts_.size()], dimension_, sumSize_, panelBytes_});
            dimension_ += part->dimension();
            sumSize_ += part->sumSize();
            panelBytes_ += part->panelBytes();
        }
    }

    const std::vector<Part>& parts() const { return parts_; }
    double term(const Part& part, double d) const {
        return part.weight * (norm_ == Norm::Euclidean ? d * d : d);
    }

    Index size() const override { return parts_[0].dist->size(); }
    Index dimension() const override { return dimension_; }
    Index sumSize() const override { return sumSize_; }
    std::size_t panelBytes() const override { return panelBytes_; }

    void point(Index frame, double* out) const override {
        for (const Part& part : parts_) part.dist->point(frame, out + part.point);
    }

    double distance(const double* a, const double* b) const override {
        double sum = 0;
        for (const Part& part : parts_)
            sum += term(part, part.dist->distance(a + part.point, b + part.point));
        return total(sum);
    }

    void packLane(const double* point, int lane, std::byte* panel) const override {
        for (const Part& part : parts_)
            part.dist->packLane(point + part.point, lane, panel + part.panel);
    }

    void tile(Panels rows, Panels columns, float* out, Index stride) const override {
        const Index height = rows.count * kPanel, width = columns.count * kPanel;
        std::vector<double> sums(height * width);
        for (const Part& part : parts_) {
            part.dist->tile(part.in(rows), part.in(columns), out, stride);
            for (Index r = 0; r < height; ++r) {
                for (Index c = 0; c < width; ++c)
                    sums[r * width + c] += term(part, out[r * stride + c]);
            }
        }
        for (Index r = 0; r < height; ++r) {
            for (Index c = 0; c < width; ++c)
                out[r * stride + c] = static_cast<float>(total(sums[r * width + c]));
        }
    }

    bool hasCentroids() const override {
        return std::all_of(parts_.begin(), parts_.end(),
                           [](const Part& part) { return part.dist->hasCentroids(); });
    }

    void add(const double* point, double sign, double* sum) const override {
        for (const Part& part : parts_) part.dist->add(point + part.point, sign, sum + part.sum);
    }

    void mean(const double* sum, Index count, double* out) const override {
        for (const Part& part : parts_) part.dist->mean(sum + part.sum, count, out + part.point);
    }

private:
    double total(double sum) const { return norm_ == Norm::Euclidean ? std::sqrt(sum) : sum; }

    Norm norm_;
    std::vector<Part> parts_;
    Index dimension_ = 0, sumSize_ = 0;
    std::size_t panelBytes_ = 0;
};

struct Tally {
    double count = 0, sum = 0, squares = 0;
    double least = std::numeric_limits<double>::infinity(), most = 0;

    void add(const Tally& other) {
        count += other.count;
        sum += other.sum;
        squares += other.squares;
        least = std::min(least, other.least);
        most = std::max(most, other.most);
    }
    void add(double x) { add({1, x, x * x, x, x}); }
    double mean() const { return count > 0 ? sum / count : 0; }
    double deviation() const {
        return count > 0 ? std::sqrt(std::max(0.0, squares / count - mean() * mean())) : 0;
    }
};

/// Tallies one row panel against the later frames: for each part its share, and then its distance.
void tallyRows(const Combined& whole, const Block& block, Index panel, Tally* tallies) {
    const auto& parts = whole.parts();
    constexpr int kTile = kPanel * kPanel;
    std::vector<float> tiles(parts.size() * kTile);
    for (Index other = panel; other < block.panelCount(); ++other) {
        heartbeat();
        for (std::size_t p = 0; p < parts.size(); ++p) {
            parts[p].dist->tile(parts[p].in(block.panels(panel, 1)),
                                parts[p].in(block.panels(other, 1)), &tiles[p * kTile], kPanel);
        }
        for (int at = 0; at < kTile; ++at) {
            const Index row = panel * kPanel + at / kPanel, column = other * kPanel + at % kPanel;
            if (column <= row || column >= block.size()) continue;
            double sum = 0;
            for (std::size_t p = 0; p < parts.size(); ++p)
                sum += whole.term(parts[p], tiles[p * kTile + at]);
            for (std::size_t p = 0; p < parts.size(); ++p) {
                if (sum > 0) tallies[2 * p].add(whole.term(parts[p], tiles[p * kTile + at]) / sum);
                tallies[2 * p + 1].add(tiles[p * kTile + at]);
            }
        }
    }
}

}  // namespace

DistPtr combined(std::vector<DistPtr> parts, std::vector<double> weights, Norm norm) {
    return std::make_shared<Combined>(parts, std::move(weights), norm);
}

std::vector<PartShare> partShares(const ClusterDist& dist, const std::vector<Index>& frames,
                                  const Context& context) {
    const auto* whole = dynamic_cast<const Combined*>(&dist);
    if (!whole) throw InputError("only a combined metric has parts with shares");
    if (frames.size() < 2) throw InputError("shares of a distance need at least two frames");
    const Block block = dist.pack(frames, context);
    const std::size_t width = 2 * whole->parts().size();
    std::vector<Tally> tallies(block.panelCount() * width);
    parallelFor(context, "shares of the distance", block.panelCount(), [&](Index panel, int) {
        tallyRows(*whole, block, panel, &tallies[panel * width]);
    });
    for (std::size_t i = width; i < tallies.size(); ++i) tallies[i % width].add(tallies[i]);
    std::vector<PartShare> shares;
    for (std::size_t i = 0; i < width; i += 2) {
        const Tally &share = tallies[i], &own = tallies[i + 1];
        shares.push_back(
            {share.mean(), share.deviation(), own.mean(), own.deviation(), own.least, own.most});
    }
    return shares;
}

}  // namespace pyclust
