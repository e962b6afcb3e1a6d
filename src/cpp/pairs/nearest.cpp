#include "pairs/nearest.h"

#include <algorithm>
#include <limits>
#include <tuple>

#include "pairs/counting.h"

namespace pyclust {
namespace {

constexpr float kInfinity = std::numeric_limits<float>::infinity();

struct Found {
    float distance;
    std::int32_t frame;

    bool operator<(const Found& other) const {
        return distance < other.distance || (distance == other.distance && frame < other.frame);
    }
};

/// The least and the greatest of some numbers, for any run of panels.
class PanelRanges {
public:
    struct Range {
        double least, most;

        Range operator|(Range other) const {
            return {std::min(least, other.least), std::max(most, other.most)};
        }
    };

    explicit PanelRanges(const std::vector<double>& numbers) {
        const Index panels = panelsFor(numbers.size());
        auto& single = levels_.emplace_back(panels, Range{kInfinity, -kInfinity});
        for (std::size_t at = 0; at < numbers.size(); ++at) {
            single[at / kPanel] = single[at / kPanel] | Range{numbers[at], numbers[at]};
        }
        for (Index half = 1; 2 * half <= panels; half *= 2) {
            std::vector<Range> level(panels - 2 * half + 1);
            for (std::size_t i = 0; i < level.size(); ++i)
                level[i] = levels_.back()[i] | levels_.back()[i + half];
            levels_.push_back(std::move(level));
        }
    }

    Range operator()(Index first, Index last) const {
        const int level = 63 - __builtin_clzll(last - first);
        return levels_[level][first] | levels_[level][last - (Index{1} << level)];
    }

private:
    std::vector<std::vector<Range>> levels_;  // level n covers 2^n panels from each
};

/// Its records are, for each row, its position and what it found, nearest first.
class NearestSearch final : public Search {
public:
    NearestSearch(const Question& question, const Layout& layout,
                  std::shared_ptr<const PanelRanges> ranges)
        : question_(question), layout_(layout), ranges_(std::move(ranges)), heaps_(kRows) {}

    void begin(Index firstPanel) override {
        first_ = firstPanel * kPanel;
        for (Index i = 0; i < kRows; ++i) {
            const Index at = std::min(first_ + i, layout_.size() - 1);
            reach_[i] = question_.limit.empty() ? kInfinity : question_.limit[at];
            numbers_[i] = question_.numbers.empty() ? 0 : question_.numbers[at];
            heaps_[i].clear();
        }
    }

    Mask reach(Index panel, Index first, Index last, float* distances) const override {
        const Index row = panel * kPanel - first_;
        std::copy_n(reach_ + row, kPanel, distances);
        if (question_.kind == Kind::Nearest) return kAllLanes;
        const auto [least, most] = (*ranges_)(first, last);
        if (question_.kind == Kind::Other && least != most) return kAllLanes;
        Mask wanting = 0;
        for (int r = 0; r < kPanel; ++r) wanting |= eligible(numbers_[row + r], most) << r;
        return wanting;
    }

    void visit(const Hit& hit) override {
        forEachBit(hit.rows, [&](int r) {
            forEachBit(hit.columns[r], [&](int c) {
                offer(hit.rowPanel * kPanel + r, hit.columnPanel * kPanel + c, hit.distance(r, c));
            });
        });
    }

    void end(std::string& records) override {
        for (Index i = 0; i < std::min(kRows, layout_.size() - first_); ++i) {
            if (!(question_.rows[(first_ + i) / kPanel] >> i % kPanel & 1)) continue;
            std::sort_heap(heaps_[i].begin(), heaps_[i].end());
            put(records, first_ + i);
            put(records, heaps_[i]);
        }
    }

private:
    static constexpr Index kRows = kBlock * kPanel;

    bool eligible(double own, double other) const {
        return question_.kind == Kind::Higher ? other > own : other != own;
    }

    void offer(Index row, Index column, float distance) {
        const Index i = row - first_;
        if (!question_.core.empty())
            distance = std::max({distance, question_.core[row], question_.core[column]});
        if (distance > reach_[i]) return;
        if (question_.kind != Kind::Nearest && !eligible(numbers_[i], question_.numbers[column]))
            return;
        const Found found{distance, static_cast<std::int32_t>(layout_.order[column])};
        std::vector<Found>& heap = heaps_[i];
        const auto full = [&] { return static_cast<Index>(heap.size()) == question_.k; };
        if (full()) {
            if (!(found < heap.front())) return;
            std::pop_heap(heap.begin(), heap.end());
            heap.pop_back();
        }
        heap.push_back(found);
        std::push_heap(heap.begin(), heap.end());
        if (full()) reach_[i] = heap.front().distance;
    }

    const Question& question_;
    const Layout& layout_;
    std::shared_ptr<const PanelRanges> ranges_;
    Index first_ = 0;
    float reach_[kRows];
    double numbers_[kRows];
    std::vector<std::vector<Found>> heaps_;
};

/// Its record for a block is the longest Edge that this thread has seen.
class FarthestSearch final : public FixedSearch {
public:
    explicit FarthestSearch(const Layout& layout) : FixedSearch(kInfinity), layout_(layout) {}

    void visit(const Hit& hit) override {
        forEachBit(hit.rows, [&](int r) {
            int any = 0;
            for (int c = 0; c < kPanel; ++c) any |= hit.distance(r, c) >= best_.length;
            forEachBit(any ? hit.columns[r] : 0, [&](int c) {
                const auto [a, b] = std::minmax(layout_.order[hit.rowPanel * kPanel + r],
                                                layout_.order[hit.columnPanel * kPanel + c]);
                if (const Edge edge{a, b, hit.distance(r, c)}; farther(edge, best_)) best_ = edge;
            });
        });
    }

    void end(std::string& records) override {
        put(records, best_.a);
        put(records, best_.b);
        put(records, best_.length);
    }

private:
    const Layout& layout_;
    Edge best_{0, 0, -1};
};

}  // namespace

bool farther(const Edge& a, const Edge& b) {
    return std::tie(b.length, a.a, a.b) < std::tie(a.length, b.a, b.b);
}

MakeSearch nearestSearch(const Question& question, const Layout& layout) {
    if (question.kind == Kind::Farthest)
        return [&] { return std::make_unique<FarthestSearch>(layout); };
    return [&, ranges = std::make_shared<const PanelRanges>(question.numbers)] {
        return std::make_unique<NearestSearch>(question, layout, ranges);
    };
}

Nearest noneFound(Index size, Index k) {
    return {k, std::vector<Index>(size * k, -1), std::vector<float>(size * k, kInfinity)};
}

void findNearest(const Question& question, const Layout& layout, const Context& context,
                 const Delegate& delegate, Nearest& found) {
    std::vector<Found> list;
    sweep(question, layout, context, delegate, [&](std::string_view records) {
        for (Reader in(records); !in.empty();) {
            const Index start = layout.order[in.below(layout.size())] * found.k;
            in.get(list);
            list.resize(found.k, {kInfinity, -1});
            for (Index i = 0; i < found.k; ++i) {
                found.frames[start + i] = list[i].frame;
                found.distances[start + i] = list[i].distance;
            }
        }
    });
}

}  // namespace pyclust
