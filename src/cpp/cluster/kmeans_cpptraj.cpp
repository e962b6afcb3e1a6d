#include "cluster/kmeans_cpptraj.h"

#include "cluster/common.h"
#include "support/parallel.h"
#include "support/random.h"

namespace pyclust {
namespace {

/// The farthest pair, then again and again the frame farthest from its nearest seed.
std::vector<Index> farSeeds(ClusterPairs& pairs, Index count) {
    if (count == 1) return {0};
    const Edge ends = pairs.farthest();
    std::vector<Index> seeds{ends.a, ends.b};
    std::vector<float> nearest(pairs.size(), kFar);
    const std::vector<Index> all = sequence(pairs.size());
    Progress progress(pairs.context(), "choosing seeds");
    for (Index used = 0; sizeOf(seeds) < count; ++used) {
        const std::vector<float> distances = pairs.between({seeds[used]}, all);
        for (const Index frame : all) nearest[frame] = std::min(nearest[frame], distances[frame]);
        nearest[seeds[used]] = -1;
        if (used == 0) continue;
        seeds.push_back(std::max_element(nearest.begin(), nearest.end()) - nearest.begin());
        progress.update(static_cast<double>(used) / count);
    }
    return seeds;
}

/// A frame that a cluster offers as a seed, and its distance to that cluster's centroid.
struct Offer {
    Index frame = -1;
    double distance = -1;
};

/// From each cluster that can spare one, the member farthest from its centroid.
std::vector<Offer> offers(ClusterPairs& pairs, const Centroids& clusters) {
    const ClusterDist& dist = pairs.dist();
    std::vector<Offer> best(clusters.count());
    std::vector<double> point(dist.dimension());
    for (Index frame = 0; frame < pairs.size(); ++frame) {
        const Index cluster = clusters.labels()[frame];
        if (cluster == kNoise || clusters.sizes()[cluster] < 2) continue;
        dist.point(pairs.frames()[frame], point.data());
        const double distance =
            dist.distance(point.data(), &clusters.points()[cluster * dist.dimension()]);
        if (distance > best[cluster].distance) best[cluster] = {frame, distance};
    }
    const auto none = [](const Offer& offer) { return offer.frame < 0; };
    best.erase(std::remove_if(best.begin(), best.end(), none), best.end());
    return best;
}

/// Takes new seeds out of the earlier clusters: first the farthest offer, then each time the offer
/// with the largest summed distance to the new seeds.
std::vector<Index> splitOffSeeds(ClusterPairs& pairs, Centroids& clusters, Index count) {
    std::vector<Index> seeds;
    Progress progress(pairs.context(), "choosing seeds");
    while (sizeOf(seeds) < count) {
        std::vector<Offer> offered = offers(pairs, clusters);
        if (offered.empty()) {
            throw InputError("the earlier clusters have too few frames to seed " +
                             std::to_string(count) + " more: ask for fewer clusters");
        }
        for (Offer& offer : offered) {
            if (seeds.empty()) break;
            offer.distance = 0;
            for (const float distance : pairs.between({offer.frame}, seeds)) {
                offer.distance += distance;
            }
        }
        const auto nearer = [](const Offer& a, const Offer& b) { return a.distance < b.distance; };
        seeds.push_back(std::max_element(offered.begin(), offered.end(), nearer)->frame);
        clusters.move(seeds.back(), kNoise);
        progress.update(static_cast<double>(seeds.size()) / count);
    }
    return seeds;
}

/// cpptraj's shuffle leaves out the last swap.
void shuffle(std::vector<Index>& order, Ranmar& random) {
    for (Index place = sizeOf(order) - 1; place > 1; --place) {
        std::swap(order[place], order[random.below(place + 1)]);
    }
}

/// Gives a frame to the nearest centroid, not counting it in its own. True if that is a change.
bool revisit(Centroids& clusters, Index frame) {
    const Index old = clusters.labels()[frame];
    if (old != kNoise) {
        if (clusters.sizes()[old] == 1) return false;
        clusters.move(frame, kNoise);
    }
    clusters.move(frame, clusters.nearest(frame).first);
    return clusters.labels()[frame] != old;
}

}  // namespace

void kmeansAsCpptraj(ClusterPairs& pairs, const Cluster_Kmeans::Options& options,
                     Centroids& clusters, Cluster_Kmeans::Result& result) {
    const bool fresh = clusters.count() == 0;
    result.seeds = fresh ? farSeeds(pairs, options.clusters)
                         : splitOffSeeds(pairs, clusters, options.clusters - clusters.count());
    for (const Index seed : result.seeds) clusters.move(seed, clusters.count());

    Ranmar random(options.seed);
    std::vector<Index> order = sequence(pairs.size());
    Progress progress(pairs.context(), "k-means");
    // The first pass hands out the frames around the seeds. A restart counts it as done.
    for (Index pass = fresh ? 0 : 1; pass < options.maxIterations; ++pass) {
        if (options.shuffle) shuffle(order, random);
        Index changes = 0;
        for (const Index frame : order) {
            if (pass == 0 && clusters.labels()[frame] != kNoise) continue;
            changes += revisit(clusters, frame);
            if (frame % 64 == 0) progress.update(static_cast<double>(pass) / options.maxIterations);
        }
        result.changes.push_back(changes);
        if (changes == 0) break;
    }
}

}  // namespace pyclust
