#include "pairs/counting.h"

#include <cmath>

namespace pyclust {
namespace {

void countColumns(const Mask* bits, Index* sums) {
    Mask turned[kPanel];
    transposeBits(bits, turned);
    addCounts(turned, kAllLanes, 1, sums);
}

void countBothWays(const Hit& hit, const Mask* bits, Index* sums) {
    addCounts(bits, kAllLanes, 1, sums + hit.rowPanel * kPanel);
    countColumns(bits, sums + hit.columnPanel * kPanel);
}

/// Its records are, for each panel, its number and its Links to itself and to later panels.
class ListSearch final : public FixedSearch {
public:
    ListSearch(double cutoff, Index panels) : FixedSearch(reachBelow(cutoff)), panels_(panels) {}

    void begin(Index firstPanel) override { first_ = firstPanel; }

    void visit(const Hit& hit) override {
        countBothWays(hit, hit.columns, sums.data());
        links_[hit.rowPanel - first_].emplace_back(hit);
    }

    void end(std::string& records) override {
        for (Index i = 0; i < std::min(kBlock, panels_ - first_); ++i) {
            put(records, first_ + i);
            put(records, links_[i]);
            links_[i].clear();
        }
    }

private:
    Index panels_, first_ = 0;
    std::vector<Links> links_[kBlock];
};

class CountSearch final : public FixedSearch {
public:
    explicit CountSearch(const std::vector<double>& radii)
        : FixedSearch(widest(radii)), widest_(widest(radii)) {
        for (const double radius : radii)
            reaches_.insert(reaches_.end(), kPanel, reachBelow(radius));
    }

    void visit(const Hit& hit) override {
        const std::size_t radii = reaches_.size() / kPanel, length = sums.size() / radii;
        for (std::size_t i = 0; i < radii; ++i) {
            const float* reach = &reaches_[i * kPanel];
            Mask bits[kPanel];
            if (*reach == widest_) {
                countBothWays(hit, hit.columns, &sums[i * length]);
            } else if (kernels_.atMost(hit.distances, hit.stride, hit.rows, reach, bits)) {
                for (int r = 0; r < kPanel; ++r) bits[r] &= hit.columns[r];
                countBothWays(hit, bits, &sums[i * length]);
            }
        }
    }

private:
    static float widest(const std::vector<double>& radii) {
        return reachBelow(*std::max_element(radii.begin(), radii.end()));
    }

    const kernel::Kernels& kernels_ = kernel::kernels();
    float widest_;
    std::vector<float> reaches_;
};

class TallySearch final : public FixedSearch {
public:
    using FixedSearch::FixedSearch;
    void visit(const Hit& hit) override {
        countColumns(hit.columns, &sums[hit.columnPanel * kPanel]);
    }
};

class GaussianSearch final : public FixedSearch {
public:
    // Beyond 4.8 widths a term rounds to 0.
    explicit GaussianSearch(double width) : FixedSearch(reachBelow(4.8 * width)), width_(width) {}

    void visit(const Hit& hit) override {
        forEachBit(hit.rows, [&](int r) {
            forEachBit(hit.columns[r], [&](int c) {
                const double x = hit.distance(r, c) / width_;
                const auto term = static_cast<Index>(0x1p32 * std::exp(-x * x) + 0.5);
                sums[hit.rowPanel * kPanel + r] += term;
                sums[hit.columnPanel * kPanel + c] += term;
            });
        });
    }

private:
    double width_;
};

/// Its records are the pairs of positions that told this thread something new.
class ComponentSearch final : public FixedSearch {
public:
    ComponentSearch(double cutoff, Index size) : FixedSearch(reachBelow(cutoff)), sets_(size) {}

    void visit(const Hit& hit) override {
        joinLinks(hit.rowPanel, hit.columnPanel, hit.columns, [&](Index a, Index b) {
            if (!sets_.join(a, b)) return;
            put(joins_, a);
            put(joins_, b);
        });
    }

    void end(std::string& records) override { records.swap(joins_); }

private:
    DisjointSets sets_;
    std::string joins_;
};

}  // namespace

MakeSearch countingSearch(const Question& question, const Layout& layout) {
    return [&]() -> std::unique_ptr<Search> {
        const double cutoff = question.numbers.at(0);
        switch (question.kind) {
            case Kind::Lists:
                return std::make_unique<ListSearch>(cutoff, layout.panelCount());
            case Kind::Count:
                return std::make_unique<CountSearch>(question.numbers);
            case Kind::Tally:
                return std::make_unique<TallySearch>(reachBelow(cutoff));
            case Kind::Gaussian:
                return std::make_unique<GaussianSearch>(cutoff);
            default:
                return std::make_unique<ComponentSearch>(cutoff, layout.size());
        }
    };
}

}  // namespace pyclust
