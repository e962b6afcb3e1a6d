#include "cluster/linkage_matrix.h"

#include <cmath>
#include <tuple>

#include "cluster/common.h"
#include "support/parallel.h"

namespace pyclust {
namespace {

constexpr Index kAhead = 24;    // rows between a prefetch and its use
constexpr Index kChunk = 1024;  // clusters that one task of a merge updates
constexpr Index kRun = 64;      // columns that a search tests at once

void prefetch([[maybe_unused]] const float* address) {
#if defined(__GNUC__)
    __builtin_prefetch(address);
#endif
}

/// The first least value(column) in [first, last). The test of a whole run vectorises, which a
/// running minimum with its place would not.
template <typename Value>
std::pair<float, Index> least(Index first, Index last, Value value) {
    std::pair<float, Index> best{kFar, -1};
    for (Index begin = first; begin < last; begin += kRun) {
        const Index end = std::min(begin + kRun, last);
        int better = 0;
        for (Index column = begin; column < end; ++column) better += value(column) < best.first;
        if (better == 0) continue;
        for (Index column = begin; column < end; ++column) {
            if (value(column) < best.first) best = {value(column), column};
        }
    }
    return best;
}

}  // namespace

LinkageMatrix::LinkageMatrix(ClusterPairs& pairs, Linkage linkage, const Labels& start)
    : context_(pairs.context()),
      linkage_(linkage),
      matrix_(pairs.workingMatrix()),
      alive_(sequence(pairs.size())),
      sizes_(pairs.size(), 1),
      gone_(pairs.size(), 0),
      bound_(pairs.size(), -kFar),
      nearest_(pairs.size(), -1) {
    Progress progress(context_, "joining earlier clusters");
    for (Index frame = 0; frame < pairs.size(); ++frame) {
        if (start[frame] == frame) continue;
        start[frame] == kNoise ? retire(frame) : merge(start[frame], frame);
        progress.update(static_cast<double>(frame) / pairs.size());
    }
}

void LinkageMatrix::retire(Index cluster) {
    alive_.erase(std::lower_bound(alive_.begin(), alive_.end(), cluster));
    gone_[cluster] = kFar;
}

std::pair<float, Index> LinkageMatrix::nearestAfter(Index row, Index column) const {
    const float *values = matrix_.data(), *gone = gone_.data(), *sizes = sizes_.data();
    const Index offset = matrix_.offset(row, 0), last = alive_.back() + 1;
    if (linkage_ != Linkage::Average) {
        return least(column + 1, last, [=](Index c) { return values[offset + c] + gone[c]; });
    }
    return least(column + 1, last, [=, size = sizes[row]](Index c) {
        return values[offset + c] / (size * sizes[c]) + gone[c];
    });
}

void LinkageMatrix::search(Index row) {
    std::tie(bound_[row], nearest_[row]) = nearestAfter(row, row);
}

void LinkageMatrix::searchAll() {
    parallelFor(context_, "finding closest pairs", (sizeOf(alive_) + kRun - 1) / kRun,
                [&](Index task, int) {
                    const Index end = std::min((task + 1) * kRun, sizeOf(alive_));
                    for (Index place = task * kRun; place < end; ++place) search(alive_[place]);
                });
    for (const Index row : alive_) heap_.emplace(bound_[row], row);
}

Edge LinkageMatrix::closest() {
    if (heap_.empty()) searchAll();
    for (;;) {
        const auto [bound, row] = heap_.top();
        const bool current = gone_[row] == 0 && bound == bound_[row];
        if (current) {
            const Index other = nearest_[row];
            if (other < 0) throw InputError("the distances are too large to add up: rescale them");
            if (gone_[other] == 0 && distance(row, other) == bound) return {row, other, bound};
        }
        heap_.pop();
        if (!current) continue;
        search(row);
        heap_.emplace(bound_[row], row);
    }
}

template <typename Rule>
void LinkageMatrix::update(Index a, Index b, Rule rule) {
    float* values = matrix_.data();
    const Index* alive = alive_.data();
    const Index count = sizeOf(alive_);
    const Index placeA = std::lower_bound(alive, alive + count, a) - alive;
    const Index placeB = std::lower_bound(alive, alive + count, b) - alive;
    const float size = sizes_[a] + sizes_[b];
    const bool sums = linkage_ == Linkage::Average;
    std::vector<std::vector<Index>> lowered((count + kChunk - 1) / kChunk);

    parallelFor(context_, nullptr, sizeOf(lowered), [&](Index task, int) {
        Index place = task * kChunk;
        const Index end = std::min(place + kChunk, count);
        for (; place < std::min(end, placeA); ++place) {
            const Index ahead = alive[std::min(place + kAhead, placeA - 1)], c = alive[place];
            prefetch(values + matrix_.offset(ahead, a));
            prefetch(values + matrix_.offset(ahead, b));
            float& value = values[matrix_.offset(c, a)];
            value = rule(value, values[matrix_.offset(c, b)], c);
            const Entry now{sums ? value / (sizes_[c] * size) : value, a};
            if (now < Entry{bound_[c], nearest_[c]}) {
                std::tie(bound_[c], nearest_[c]) = now;
                lowered[task].push_back(c);
            }
        }
        const Index rowA = matrix_.offset(a, 0), rowB = matrix_.offset(b, 0);
        for (place = std::max(place, placeA + 1); place < std::min(end, placeB); ++place) {
            const Index ahead = alive[std::min(place + kAhead, placeB - 1)], c = alive[place];
            prefetch(values + matrix_.offset(ahead, b));
            values[rowA + c] = rule(values[rowA + c], values[matrix_.offset(c, b)], c);
        }
        for (; place < end; ++place) {
            const Index c = alive[place];
            values[rowA + c] = rule(values[rowA + c], values[rowB + c], c);
        }
    });
    for (const auto& rows : lowered) {
        for (const Index row : rows) heap_.emplace(bound_[row], row);
    }
}

void LinkageMatrix::merge(Index a, Index b) {
    retire(b);
    const double sizeA = sizes_[a], sizeB = sizes_[b], height = matrix_(a, b);
    switch (linkage_) {
        case Linkage::Single:
            update(a, b, [](float x, float y, Index) { return std::min(x, y); });
            break;
        case Linkage::Complete:
            update(a, b, [](float x, float y, Index) { return std::max(x, y); });
            break;
        case Linkage::Average:
            update(a, b, [](float x, float y, Index) { return x + y; });
            break;
        case Linkage::Ward:
            update(a, b, [&](double x, double y, Index c) {
                const double size = sizes_[c];
                const double sum =
                    (sizeA + size) * x * x + (sizeB + size) * y * y - size * height * height;
                return static_cast<float>(std::sqrt(std::max(sum, 0.0) / (sizeA + sizeB + size)));
            });
            break;
    }
    sizes_[a] += sizes_[b];
    if (heap_.empty()) return;  // no row has been searched yet
    search(a);
    heap_.emplace(bound_[a], a);
}

std::vector<double> LinkageMatrix::meanDistances() const {
    const Index count = sizeOf(alive_);
    std::vector<double> means(count);
    Progress progress(context_, "linkage distances");
    for (Index i = 0; i < count; ++i) {
        for (Index j = i + 1; j < count; ++j) {
            const double share = distance(alive_[i], alive_[j]) / static_cast<double>(count - 1);
            means[i] += share;
            means[j] += share;
        }
        progress.update(static_cast<double>(i) / count);
    }
    return means;
}

}  // namespace pyclust
