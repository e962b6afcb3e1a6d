#include "cluster/centroids.h"

#include "cluster/common.h"
#include "support/parallel.h"

namespace pyclust {
namespace {

/// Frames that a cluster takes in between two reports of progress.
constexpr Index kRound = 1 << 14;

}  // namespace

std::vector<double> pointsOf(const ClusterPairs& pairs, const std::vector<Index>& frames) {
    const Index dimension = pairs.dist().dimension();
    std::vector<double> points(frames.size() * dimension);
    for (Index place = 0; place < sizeOf(frames); ++place) {
        pairs.dist().point(pairs.frames()[frames[place]], points.data() + place * dimension);
    }
    return points;
}

Centroids::Centroids(ClusterPairs& pairs)
    : pairs_(pairs),
      dist_(pairs.dist()),
      labels_(pairs.size(), kNoise),
      frame_(dist_.dimension()),
      points_(pairs) {}

void Centroids::grow(Index clusters) {
    while (count() < clusters) {
        points_.edit(count());
        sizes_.push_back(0);
    }
    sums_.resize(count() * dist_.sumSize());
}

void Centroids::move(Index frame, Index cluster) {
    grow(cluster + 1);
    dist_.point(pairs_.frames()[frame], frame_.data());
    for (const auto& [changed, sign] : {std::pair{labels_[frame], -1}, std::pair{cluster, 1}}) {
        if (changed == kNoise) continue;
        sizes_[changed] += sign;
        if (sizes_[changed] == 0) {
            std::fill_n(sum(changed), dist_.sumSize(), 0.0);
        } else {
            dist_.add(frame_.data(), sign, sum(changed));
            dist_.mean(sum(changed), sizes_[changed], points_.edit(changed));
        }
    }
    labels_[frame] = cluster;
}

Index Centroids::assign(const Labels& labels) {
    grow(*std::max_element(labels.begin(), labels.end()) + 1);
    std::vector<std::vector<Index>> work(count());
    Index moved = 0;
    for (Index frame = 0; frame < sizeOf(labels); ++frame) {
        if (labels[frame] == labels_[frame]) continue;
        ++moved;
        for (const Index cluster : {labels_[frame], labels[frame]}) {
            if (cluster != kNoise) work[cluster].push_back(frame);
        }
    }
    labels_ = labels;
    sizes_ = clusterSizes(labels);
    sizes_.resize(work.size());

    // A sum of features can follow the frames that moved. A fitted sum depends on the order of its
    // terms, so it is built again, to be the same centroid that everyone else computes.
    std::vector<char> rebuilt(count());
    Index longest = 0;
    for (Index cluster = 0; cluster < count(); ++cluster) {
        const Index changes = sizeOf(work[cluster]);
        rebuilt[cluster] = changes > 0 && (!dist_.featureSpace() || changes >= sizes_[cluster]);
        longest = std::max(longest, rebuilt[cluster] ? sizes_[cluster] : changes);
        if (!rebuilt[cluster]) continue;
        work[cluster].clear();
        std::fill_n(sum(cluster), dist_.sumSize(), 0.0);
    }
    for (Index frame = 0; frame < sizeOf(labels); ++frame) {
        if (labels[frame] != kNoise && rebuilt[labels[frame]]) work[labels[frame]].push_back(frame);
    }

    for (Index first = 0; first < longest; first += kRound) {
        parallelFor(pairs_.context(), "moving centroids", count(), [&](Index cluster, int) {
            std::vector<double> point(dist_.dimension());
            const Index end = std::min(first + kRound, sizeOf(work[cluster]));
            for (Index place = first; place < end; ++place) {
                const Index frame = work[cluster][place];
                dist_.point(pairs_.frames()[frame], point.data());
                dist_.add(point.data(), labels[frame] == cluster ? 1 : -1, sum(cluster));
            }
        });
    }
    for (Index cluster = 0; cluster < count(); ++cluster) {
        if (work[cluster].empty()) continue;
        dist_.mean(sum(cluster), sizes_[cluster], points_.edit(cluster));
    }
    return moved;
}

void Centroids::dropEmpty() {
    if (std::find(sizes_.begin(), sizes_.end(), 0) == sizes_.end()) return;
    const std::vector<Index> kept = compact(labels_);
    points_.clear();
    for (Index cluster = 0; cluster < sizeOf(kept); ++cluster) {
        sizes_[cluster] = sizes_[kept[cluster]];
        if (kept[cluster] != cluster)
            std::copy_n(sum(kept[cluster]), dist_.sumSize(), sum(cluster));
        dist_.mean(sum(cluster), sizes_[cluster], points_.edit(cluster));
    }
    sizes_.resize(kept.size());
    sums_.resize(kept.size() * dist_.sumSize());
}

}  // namespace pyclust
