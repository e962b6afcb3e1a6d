#include "pairs/neighbors.h"

#include <algorithm>
#include <mutex>
#include <optional>
#include <string>
#include <utility>

#include "pairs/link_store.h"
#include "support/parallel.h"

namespace pyclust {
namespace {

/// Takes the links of the i-th of some Rows: (i, other panel, the columns of each row).
using TakeLinks = std::function<void(Index, Index, const Mask*)>;

class GatherSearch final : public FixedSearch {
public:
    using FixedSearch::FixedSearch;
    void visit(const Hit& hit) override { found.emplace_back(hit.rowPanel, hit); }

    std::vector<std::pair<Index, Links>> found;
};

class PanelNeighbors final : public Neighbors {
public:
    PanelNeighbors(double cutoff, std::shared_ptr<const Layout> layout, double room,
                   const Context& context, const Delegate& delegate, const Shells* known)
        : cutoff_(cutoff),
          context_(context),
          delegate_(delegate),
          layout_(std::move(layout)),
          order_(layout_->order),
          position_(order_.size()),
          everyone_(layout_->masks()),
          store_(std::in_place, layout_->panelCount(), room) {
        const Collect keep = [&](std::string_view records) { store_->add(records); };
        const auto sums = known ? known->lists(cutoff, context, keep)
                                : sweep(question(Kind::Lists, everyone_, everyone_), *layout_,
                                        context_, delegate_, keep);
        store_->finish() ? layout_.reset() : store_.reset();
        allCounts_.resize(size());
        for (Index at = 0; at < size(); ++at) {
            position_[order_[at]] = at;
            allCounts_[order_[at]] = sums[at];
        }
        reset();
    }

    const std::vector<Index>& counts() const override { return counts_; }

    void reset() override {
        counts_ = allCounts_;
        pool_ = counted_ = everyone_;
    }

    void forEach(const std::vector<Index>& frames,
                 const std::function<void(Index, const std::vector<Index>&)>& visit) override {
        constexpr Index kMostFrames = 8192, kMostNeighbors = 1 << 20;
        Progress progress(context_, frames.size() > 1 ? "neighbour lists" : nullptr);
        for (auto first = frames.begin(), last = first; first != frames.end(); first = last) {
            progress.update(static_cast<double>(first - frames.begin()) / frames.size());
            for (Index held = 0;
                 last != frames.end() && last - first < kMostFrames && held < kMostNeighbors;
                 ++last) {
                held += allCounts_[checked(*last)];
            }
            const std::vector<Rows> rows = rowsOf({first, last});
            const auto lists = listsOf(rows);
            const std::vector<Index> none;
            for (auto frame = first; frame != last; ++frame) {
                const Index at = position_[*frame], i = find(rows, at / kPanel);
                const bool listed =
                    i < static_cast<Index>(rows.size()) && rows[i].panel == at / kPanel;
                visit(*frame, listed ? lists[i * kPanel + at % kPanel] : none);
            }
        }
    }

    void remove(const std::vector<Index>& frames, bool keepCounting) override {
        std::vector<Index> leaving;
        for (const Index frame : frames) {
            const Index at = position_[checked(frame)];
            const Mask bit = 1 << at % kPanel;
            if (!(pool_[at / kPanel] & bit)) continue;
            pool_[at / kPanel] &= ~bit;
            leaving.push_back(frame);
            if (!keepCounting) counted_[at / kPanel] &= ~bit;
        }
        const std::vector<Rows> rows = rowsOf(leaving);
        if (store_) return removeStored(rows);
        if (rows.size() >= 256) return removeBySweep(rows);
        linksOf(rows, counted_, [&](Index, Index other, const Mask* columns) {
            Mask turned[kPanel];
            transposeBits(columns, turned);
            noteLosses(other, turned, kAllLanes);
        });
        takeLosses();
    }

    Labels components(const std::vector<char>& chosen) override {
        if (static_cast<Index>(chosen.size()) != size())
            throw InputError("components need a flag for each frame");
        std::vector<Mask> masks(everyone_.size());
        for (Index at = 0; at < size(); ++at)
            masks[at / kPanel] |= (chosen[order_[at]] != 0) << at % kPanel;
        DisjointSets sets(size());
        store_ ? joinStored(masks, sets) : joinBySweep(masks, sets);
        Labels lowest(size(), kNoise), labels(size(), kNoise);
        for (Index frame = 0; frame < size(); ++frame) {
            if (!chosen[frame]) continue;
            Index& first = lowest[sets.find(position_[frame])];
            labels[frame] = first = first == kNoise ? frame : first;
        }
        return labels;
    }

private:
    Index size() const { return order_.size(); }

    Index checked(Index frame) const {
        if (frame < 0 || frame >= size())
            throw InputError("there is no frame " + std::to_string(frame));
        return frame;
    }

    Question question(Kind kind, std::vector<Mask> rows, std::vector<Mask> columns) const {
        return {kind, 0, {cutoff_}, {}, {}, std::move(rows), std::move(columns)};
    }

    /// Those of `frames` that ever had a neighbour, by rising panel.
    std::vector<Rows> rowsOf(std::vector<Index> frames) const {
        for (Index& frame : frames) frame = allCounts_[frame] > 0 ? position_[frame] : -1;
        std::sort(frames.begin(), frames.end());
        std::vector<Rows> rows;
        for (const Index at : frames) {
            if (at < 0) continue;
            if (rows.empty() || rows.back().panel != at / kPanel) rows.push_back({at / kPanel, 0});
            rows.back().mask |= 1 << at % kPanel;
        }
        return rows;
    }

    static Index find(const std::vector<Rows>& rows, Index panel) {
        return std::partition_point(rows.begin(), rows.end(),
                                    [&](Rows r) { return r.panel < panel; }) -
               rows.begin();
    }

    /// Calls `take`, one call at a time, with the recomputed links of `rows` to `columns`.
    void linksOf(const std::vector<Rows>& rows, const std::vector<Mask>& columns,
                 const TakeLinks& take) const {
        const Index count = rows.size(), panels = everyone_.size();
        // Even one row is shared among the threads, by slices of the columns.
        constexpr Index kBlock = Search::kBlock, kSlice = 1024;
        const Index blocks = (count + kBlock - 1) / kBlock, slices = (panels + kSlice - 1) / kSlice;
        std::mutex taking;
        parallelFor(context_, blocks > 1 ? "neighbours" : nullptr, blocks * slices,
                    [&](Index task, int) {
                        const Index first = task / slices * kBlock, from = task % slices * kSlice;
                        GatherSearch search(reachBelow(cutoff_));
                        Scanner(*layout_, columns.data(), false, search)
                            .scan(&rows[first], std::min(kBlock, count - first), from,
                                  std::min(panels, from + kSlice));
                        const std::lock_guard<std::mutex> lock(taking);
                        for (const auto& [panel, links] : search.found)
                            take(find(rows, panel), links.columnPanel, links.columns);
                    });
    }

    /// 16 lists for each of `rows`, of the neighbours that are in the pool.
    std::vector<std::vector<Index>> listsOf(const std::vector<Rows>& rows) const {
        std::vector<std::vector<Index>> lists(rows.size() * kPanel);
        const auto take = [&](Index i, Index other, const Mask* columns) {
            forEachBit(rows[i].mask, [&](int r) {
                forEachBit(columns[r] & pool_[other], [&](int c) {
                    lists[i * kPanel + r].push_back(order_[other * kPanel + c]);
                });
            });
        };
        if (store_) {
            parallelFor(context_, nullptr, rows.size(), [&](Index i, int) {
                store_->forEach<false>(rows[i].panel, pool_, [&](Index other, const Mask* columns) {
                    take(i, other, columns);
                });
            });
        } else {
            linksOf(rows, pool_, take);
        }
        return lists;
    }

    /// Each frame of `panel` loses its neighbours among `leaving`. Losses gather by position, where
    /// a panel's lie together, until takeLosses() moves them to the counts.
    void noteLosses(Index panel, const Mask* neighbors, Mask leaving) {
        if (!std::exchange(hasLosses_[panel], true)) losing_.push_back(panel);
        Mask lost[kPanel];
        for (int c = 0; c < kPanel; ++c) lost[c] = countBits(neighbors[c] & leaving);
        std::int32_t* losses = &losses_[panel * kPanel];
        for (int c = 0; c < kPanel; ++c) losses[c] += lost[c];
    }

    void takeLosses() {
        for (const Index panel : losing_) {
            for (Index at = panel * kPanel; at < std::min(size(), (panel + 1) * kPanel); ++at) {
                if (losses_[at]) counts_[order_[at]] -= std::exchange(losses_[at], 0);
            }
            hasLosses_[panel] = false;
        }
        losing_.clear();
    }

    void removeStored(const std::vector<Rows>& rows) {
        for (const Rows& some : rows) {
            store_->forEach<true>(some.panel, counted_, [&](Index other, const Mask* neighbors) {
                noteLosses(other, neighbors, some.mask);
            });
        }
        takeLosses();
    }

    void removeBySweep(const std::vector<Rows>& rows) {
        std::vector<Mask> masks(everyone_.size());
        for (const Rows& some : rows) masks[some.panel] = some.mask;
        const auto lost =
            sweep(question(Kind::Tally, std::move(masks), counted_), *layout_, context_, delegate_);
        for (Index at = 0; at < size(); ++at) counts_[order_[at]] -= lost[at];
    }

    void joinStored(const std::vector<Mask>& masks, DisjointSets& sets) const {
        Progress progress(context_, "joining neighbours");
        for (std::size_t panel = 0; panel < masks.size(); ++panel) {
            if (!masks[panel]) continue;
            progress.update(static_cast<double>(panel) / masks.size());
            for (const Links& links : store_->later(panel)) {
                Mask bits[kPanel] = {};
                forEachBit(masks[panel],
                           [&](int r) { bits[r] = links.columns[r] & masks[links.columnPanel]; });
                joinLinks(panel, links.columnPanel, bits,
                          [&](Index a, Index b) { sets.join(a, b); });
            }
        }
    }

    void joinBySweep(const std::vector<Mask>& masks, DisjointSets& sets) const {
        sweep(question(Kind::Components, masks, masks), *layout_, context_, delegate_,
              [&](std::string_view records) {
                  for (Reader in(records); !in.empty();)
                      sets.join(in.below(size()), in.below(size()));
              });
    }

    double cutoff_;
    const Context& context_;
    const Delegate& delegate_;
    std::shared_ptr<const Layout> layout_;  // null if there is a store
    std::vector<Index> order_, position_, allCounts_, counts_;
    std::vector<Mask> everyone_, pool_, counted_;
    std::optional<LinkStore> store_;
    std::vector<std::int32_t> losses_ = std::vector<std::int32_t>(everyone_.size() * kPanel);
    std::vector<char> hasLosses_ = std::vector<char>(everyone_.size());
    std::vector<Index> losing_;  // the panels that have any
};

}  // namespace

std::unique_ptr<Neighbors> findNeighbors(double cutoff, std::shared_ptr<const Layout> layout,
                                         double room, const Context& context,
                                         const Delegate& delegate, const Shells* known) {
    return std::make_unique<PanelNeighbors>(cutoff, std::move(layout), room, context, delegate,
                                            known);
}

}  // namespace pyclust
