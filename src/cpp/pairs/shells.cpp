#include "pairs/shells.h"

#include <algorithm>
#include <array>
#include <atomic>
#include <cstring>
#include <mutex>

#include "pairs/counting.h"
#include "support/parallel.h"

namespace pyclust {
namespace {

constexpr Index kBlock = Search::kBlock;
constexpr int kWords = kPanel * sizeof(Mask) / sizeof(std::uint64_t);
using Table = std::array<std::uint64_t, kWords>;

Table tableOf(const Mask* rows) {
    Table table;
    std::memcpy(table.data(), rows, sizeof table);
    return table;
}

/// The pairs of a tile whose depth is above `floor`.
Table deeperThan(Index floor, const std::uint64_t* digits, int digitCount) {
    Table above{};
    for (int digit = 0; digit < digitCount; ++digit, digits += kWords) {
        for (int w = 0; w < kWords; ++w)
            above[w] = floor >> digit & 1 ? above[w] & digits[w] : above[w] | digits[w];
    }
    return above;
}

}  // namespace

class Shells::Finder final : public FixedSearch {
public:
    explicit Finder(Shells& shells)
        : FixedSearch(reachBelow(shells.cutoffs_.back())), shells_(shells) {
        for (auto cutoff = shells.cutoffs_.rbegin(); cutoff != shells.cutoffs_.rend(); ++cutoff)
            reaches_.insert(reaches_.end(), kPanel, reachBelow(*cutoff));
    }

    void visit(const Hit& hit) override {
        Strip& strip = shells_.strips_[hit.rowPanel];
        strip.panels.push_back(static_cast<std::int32_t>(hit.columnPanel));
        const std::size_t first = strip.digits.size();
        strip.digits.resize(first + shells_.digitCount_ * kWords);
        const Table widest = tableOf(hit.columns);
        Mask rows = hit.rows, bits[kPanel];
        for (std::size_t depth = 0; rows && depth < shells_.cutoffs_.size(); ++depth) {
            rows =
                kernels_.atMost(hit.distances, hit.stride, rows, &reaches_[depth * kPanel], bits);
            const Table within = tableOf(bits);
            // These pairs go one deeper, which flips the same digits for them all.
            std::uint64_t* digits = &strip.digits[first];
            for (auto flips = depth ^ (depth + 1); rows && flips; flips >>= 1, digits += kWords) {
                for (int w = 0; w < kWords; ++w) digits[w] ^= within[w] & widest[w];
            }
        }
    }

private:
    const kernel::Kernels& kernels_ = kernel::kernels();
    Shells& shells_;
    std::vector<float> reaches_;  // a panel of each, falling
};

std::unique_ptr<Shells> Shells::find(std::vector<double> cutoffs,
                                     std::shared_ptr<const Layout> layout, double room,
                                     const Context& context) {
    auto shells = std::make_unique<Shells>();
    while (cutoffs.size() >> shells->digitCount_) ++shells->digitCount_;
    const Index panels = layout->panelCount(), blocks = (panels + kBlock - 1) / kBlock;
    const std::vector<Mask> everyone = layout->masks();
    shells->cutoffs_ = std::move(cutoffs);
    shells->strips_.resize(panels);
    std::atomic<Index> bytes{0};
    parallelFor(context, "neighbours", blocks, [&](Index task, int) {
        if (bytes > room) return;
        // Long and short rows in turn, so that progress is even.
        const Index first = kBlock * (task % 2 ? blocks - 1 - task / 2 : task / 2);
        const Index count = std::min(kBlock, panels - first);
        Rows rows[kBlock];
        for (Index i = 0; i < count; ++i) rows[i] = {first + i, everyone[first + i]};
        Finder finder(*shells);
        Scanner(*layout, everyone.data(), true, finder).scan(rows, count, first, panels);
        for (Index i = 0; i < count; ++i) {
            Strip& strip = shells->strips_[first + i];
            strip.digits.shrink_to_fit();
            bytes += 4 * strip.panels.capacity() + 8 * strip.digits.capacity();
        }
    });
    shells->layout_ = std::move(layout);
    shells->bytes_ = static_cast<double>(bytes);
    return bytes > room ? nullptr : std::move(shells);
}

bool Shells::has(double cutoff) const {
    return std::binary_search(cutoffs_.begin(), cutoffs_.end(), cutoff);
}

std::vector<Index> Shells::lists(double cutoff, const Context& context,
                                 const Collect& collect) const {
    const Index wider = cutoffs_.end() - std::upper_bound(cutoffs_.begin(), cutoffs_.end(), cutoff);
    const Index panels = strips_.size();
    std::vector<std::vector<Index>> sums(threadCount(context), std::vector<Index>(panels * kPanel));
    std::mutex collecting;
    parallelFor(context, "neighbours", panels, [&](Index panel, int thread) {
        const Strip& strip = strips_[panel];
        std::vector<Links> found;
        for (std::size_t i = 0; i < strip.panels.size(); ++i) {
            const Table table =
                deeperThan(wider, &strip.digits[i * digitCount_ * kWords], digitCount_);
            if (table == Table{}) continue;
            Links& links = found.emplace_back();
            links.columnPanel = strip.panels[i];
            std::memcpy(links.columns, table.data(), sizeof table);
            Mask turned[kPanel];
            transposeBits(links.columns, turned);
            addCounts(links.columns, kAllLanes, 1, &sums[thread][panel * kPanel]);
            addCounts(turned, kAllLanes, 1, &sums[thread][links.columnPanel * kPanel]);
        }
        std::string records;
        put(records, panel);
        put(records, found);
        const std::lock_guard<std::mutex> lock(collecting);
        collect(records);
    });
    for (std::size_t thread = 1; thread < sums.size(); ++thread) {
        for (Index at = 0; at < panels * kPanel; ++at) sums[0][at] += sums[thread][at];
    }
    return std::move(sums[0]);
}

}  // namespace pyclust
