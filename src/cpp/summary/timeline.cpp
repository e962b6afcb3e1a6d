#include "pyclust/timeline.h"

#include <algorithm>
#include <string>
#include <utility>

#include "support/memory.h"

namespace pyclust {

Timeline::Timeline(Labels labels, std::vector<Index> starts, Context context)
    : labels_(std::move(labels)), bounds_(std::move(starts)), context_(std::move(context)) {
    if (bounds_.empty() || bounds_.front() != 0) bounds_.insert(bounds_.begin(), 0);
    bounds_.push_back(static_cast<Index>(labels_.size()));
    if (!std::is_sorted(bounds_.begin(), bounds_.end())) {
        throw InputError("the frames to split at must rise, and lie between 0 and " +
                         std::to_string(labels_.size()));
    }
    Index largest = kNoise;
    for (Index& label : labels_) {
        label = std::max(label, kNoise);
        largest = std::max(largest, label);
    }
    requireMemory(context_, 24.0 * static_cast<double>(largest),
                  "a table up to label " + std::to_string(largest), "number the clusters from 0");
    clusterCount_ = largest + 1;
}

void Timeline::requireTable(Index rows, Index clusters) const {
    if (clusters < 0) throw InputError("the number of clusters cannot be negative");
    requireMemory(context_, 8.0 * static_cast<double>(rows + 1) * static_cast<double>(clusters),
                  "a table of populations for " + std::to_string(clusters) + " clusters",
                  "raise the memory limit, or ask for fewer clusters or times");
}

PartCounts Timeline::parts(Index clusters) const {
    requireTable(2 * partCount(), clusters);
    PartCounts result{std::vector<Index>(partCount() * clusters),
                      std::vector<Index>(partCount() * clusters, -1)};
    for (Index part = 0; part < partCount(); ++part) {
        for (Index frame = bounds_[part]; frame < bounds_[part + 1]; ++frame) {
            if (labels_[frame] == kNoise || labels_[frame] >= clusters) continue;
            const Index at = part * clusters + labels_[frame];
            if (result.counts[at]++ == 0) result.first[at] = frame - bounds_[part];
        }
    }
    return result;
}

std::vector<Index> Timeline::populations(const std::vector<Index>& frames, Index clusters) const {
    if (!frames.empty() && (!std::is_sorted(frames.begin(), frames.end()) || frames.front() < 0 ||
                            frames.back() >= bounds_.back())) {
        throw InputError("the frames to count populations at must rise, and lie between 0 and " +
                         std::to_string(bounds_.back() - 1));
    }
    requireTable(static_cast<Index>(frames.size()), clusters);
    std::vector<Index> table, counts(clusters);
    table.reserve(frames.size() * clusters);
    Index next = 0;
    for (const Index frame : frames) {
        const Index start = *(std::upper_bound(bounds_.begin(), bounds_.end(), frame) - 1);
        if (start >= next) {
            std::fill(counts.begin(), counts.end(), 0);
            next = start;
        }
        for (; next <= frame; ++next) {
            if (labels_[next] != kNoise && labels_[next] < clusters) ++counts[labels_[next]];
        }
        table.insert(table.end(), counts.begin(), counts.end());
    }
    return table;
}

std::vector<Index> Timeline::seen(Index window) const {
    if (window < 1) throw InputError("a window must hold at least 1 frame");
    std::vector<Index> counts;
    std::vector<std::size_t> lastSeenIn(clusterCount_);  // windows count from 1
    for (Index part = 0; part < partCount(); ++part) {
        for (Index frame = bounds_[part]; frame < bounds_[part + 1]; ++frame) {
            if ((frame - bounds_[part]) % window == 0) counts.push_back(0);
            if (labels_[frame] == kNoise) continue;
            if (std::exchange(lastSeenIn[labels_[frame]], counts.size()) != counts.size()) {
                ++counts.back();
            }
        }
    }
    return counts;
}

Lifetimes Timeline::lifetimes() const {
    Lifetimes result{std::vector<Index>(clusterCount_), std::vector<Index>(clusterCount_),
                     std::vector<double>(clusterCount_)};
    for (Index part = 0; part < partCount(); ++part) {
        for (Index frame = bounds_[part]; frame < bounds_[part + 1];) {
            const Index cluster = labels_[frame], start = frame;
            while (frame < bounds_[part + 1] && labels_[frame] == cluster) ++frame;
            if (cluster == kNoise) continue;
            ++result.visits[cluster];
            result.longest[cluster] = std::max(result.longest[cluster], frame - start);
            result.mean[cluster] += static_cast<double>(frame - start);
        }
    }
    for (Index cluster = 0; cluster < clusterCount_; ++cluster) {
        result.mean[cluster] /= static_cast<double>(std::max<Index>(result.visits[cluster], 1));
    }
    return result;
}

Transitions Timeline::transitions(Index lag) const {
    if (lag < 1) throw InputError("the lag must be at least 1 frame");
    std::vector<std::pair<Index, Index>> steps;
    for (Index part = 0; part < partCount(); ++part) {
        for (Index frame = bounds_[part]; frame < bounds_[part + 1] - lag; ++frame) {
            const Index from = labels_[frame], to = labels_[frame + lag];
            if (from != kNoise && to != kNoise) steps.emplace_back(from, to);
        }
    }
    std::sort(steps.begin(), steps.end());
    Transitions result;
    for (std::size_t i = 0; i < steps.size(); ++i) {
        if (i == 0 || steps[i] != steps[i - 1]) {
            result.from.push_back(steps[i].first);
            result.to.push_back(steps[i].second);
            result.counts.push_back(0);
        }
        ++result.counts.back();
    }
    return result;
}

}  // namespace pyclust
