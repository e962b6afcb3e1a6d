#include "pairs/scan.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "support/parallel.h"

namespace pyclust {

float reachBelow(double cutoff) {
    if (!(cutoff >= 0)) throw InputError("a cutoff must be a number, and not negative");
    constexpr float kLargest = std::numeric_limits<float>::max();
    return cutoff > kLargest ? kLargest : std::nextafter(static_cast<float>(cutoff), -1.0f);
}

Scanner::Scanner(const Layout& layout, const Mask* columns, bool upper, Visitor& visitor)
    : layout_(layout), columns_(columns), upper_(upper), visitor_(visitor) {}

void Scanner::scan(const Rows* rows, Index count, Index first, Index last) {
    if (count == 0) return;
    const bool whole =
        !layout_.pruner && rows[count - 1].panel - rows[0].panel == count - 1 &&
        std::all_of(rows, rows + count - 1, [](Rows r) { return r.mask == kAllLanes; }) &&
        countBits(rows[count - 1].mask) > (count > 1 ? 0 : kPanel / 2);
    const Index span = layout_.pruner ? layout_.pruner->span() : kPanel;
    for (Index from = first, to; from < last; from = to) {
        to = std::min(last, (from / span + 1) * span);
        heartbeat();
        whole ? scanWhole(rows, count, from, to) : scanSome(rows, count, from, to);
    }
}

void Scanner::scanWhole(const Rows* rows, Index count, Index first, Index last) {
    while (first < last && !columns_[first]) ++first;
    while (first < last && !columns_[last - 1]) --last;
    if (first == last) return;
    const Index stride = (last - first) * kPanel;
    buffer_.resize(std::max<std::size_t>(buffer_.size(), count * kPanel * stride));
    layout_.dist.tile(layout_.block.panels(rows[0].panel, count),
                      layout_.block.panels(first, last - first), buffer_.data(), stride);
    for (Index i = 0; i < count; ++i) {
        const Index panel = rows[i].panel;
        for (Index other = upper_ ? std::max(first, panel) : first; other < last; ++other) {
            float reach[kPanel];
            const Mask wanting = rows[i].mask & visitor_.reach(panel, other, other + 1, reach);
            report({static_cast<std::int32_t>(panel), static_cast<std::int32_t>(other), wanting},
                   reach, nullptr, &buffer_[(i * stride + other - first) * kPanel], stride);
        }
    }
}

void Scanner::scanSome(const Rows* rows, Index count, Index first, Index last) {
    candidates_.clear();
    for (Index i = 0; i < count; ++i) {
        const Index from = upper_ ? std::max(first, rows[i].panel) : first;
        if (layout_.pruner) {
            layout_.pruner->find(rows[i], from, last, visitor_, candidates_);
            continue;
        }
        for (Index other = from; other < last; ++other) {
            candidates_.push_back({static_cast<std::int32_t>(rows[i].panel),
                                   static_cast<std::int32_t>(other), rows[i].mask});
        }
    }
    for (const Candidate& candidate : candidates_) {
        if (columns_[candidate.columnPanel]) examine(candidate);
    }
}

void Scanner::examine(Candidate candidate) {
    float reach[kPanel];
    alignas(64) float distances[kPanel * kPanel];
    candidate.rows &=
        visitor_.reach(candidate.rowPanel, candidate.columnPanel, candidate.columnPanel + 1, reach);
    if (!candidate.rows) return;
    const std::byte* rowPanel = layout_.block.panels()[candidate.rowPanel];
    const std::byte* columnPanel = layout_.block.panels()[candidate.columnPanel];
    Mask near[kPanel], nearColumns = 0;
    if (!layout_.pruner || !layout_.pruner->screen(candidate, reach, near)) {
        layout_.dist.tileRows(rowPanel, candidate.rows, columnPanel, distances);
        return report(candidate, reach, nullptr, distances, kPanel);
    }
    candidate.rows = 0;
    for (int r = 0; r < kPanel; ++r) {
        nearColumns |= near[r] &= columns_[candidate.columnPanel];
        candidate.rows |= (near[r] != 0) << r;
    }
    if (!candidate.rows) return;
    // The kernel's cost goes with its rows, so the side that has fewer frames left plays that part.
    if (countBits(candidate.rows) <= countBits(nearColumns)) {
        layout_.dist.tileRows(rowPanel, candidate.rows, columnPanel, distances);
    } else {
        alignas(64) float turned[kPanel * kPanel];
        layout_.dist.tileRows(columnPanel, nearColumns, rowPanel, turned);
        std::fill_n(distances, kPanel * kPanel, std::numeric_limits<float>::infinity());
        forEachBit(nearColumns, [&](int c) {
            for (int r = 0; r < kPanel; ++r) distances[r * kPanel + c] = turned[c * kPanel + r];
        });
    }
    report(candidate, reach, near, distances, kPanel);
}

void Scanner::report(const Candidate& candidate, const float* reach, const Mask* near,
                     const float* distances, Index stride) {
    Hit hit{candidate.rowPanel, candidate.columnPanel, 0, {}, distances, stride};
    hit.rows = kernels_.atMost(distances, stride, candidate.rows, reach, hit.columns);
    if (!hit.rows) return;
    const Mask wanted = columns_[hit.columnPanel];
    const bool diagonal = hit.rowPanel == hit.columnPanel;
    if (near || diagonal || wanted != kAllLanes) {
        hit.rows = 0;
        for (int r = 0; r < kPanel; ++r) {
            hit.columns[r] &= near ? near[r] : wanted;
            if (diagonal) hit.columns[r] &= upper_ ? ~1u << r : ~(1u << r);
            hit.rows |= (hit.columns[r] != 0) << r;
        }
    }
    if (hit.rows) visitor_.visit(hit);
}

}  // namespace pyclust
