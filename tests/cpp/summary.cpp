#include <algorithm>

#include "check.h"
#include "samples.h"

using namespace pyclust;
using namespace samples;

namespace {

// Two clusters that are cut into pieces, many that share tiles, lone frames and noise.
Labels unevenLabels(Index frames) {
    Labels labels;
    for (Index i = 0; i < frames; ++i) {
        labels.push_back(i % 97 == 0 ? kNoise : i % 3 < 2 ? i % 3 : 2 + i * i % 251);
    }
    return labels;
}

void checkAgainstBruteForce(const DistPtr& dist) {
    ClusterList list(std::make_shared<ClusterPairs>(dist), unevenLabels(dist->size()));
    const Table table = distances(dist);
    const Silhouette silhouette = list.silhouette();
    const Representatives best = list.representatives();
    const ClusterMatrix average = list.distances(Between::Average);
    const std::vector<Index> sizes = list.sizes();
    for (Index own = 0; own < list.size(); ++own) {
        Row links(sizes.size());
        double least = INFINITY;
        for (const Index frame : list.members(own)) {
            Row means(sizes.size());
            for (Index other = 0; other < dist->size(); ++other) {
                const Index label = list.labels()[other];
                if (label != kNoise) means[label] += table[frame][other] / sizes[label];
            }
            for (Index k = 0; k < list.size(); ++k) links[k] += means[k] / sizes[own];
            const double sum = means[own] * sizes[own];
            least = std::min(least, sum);
            means[own] = INFINITY;
            const double a = sum / (sizes[own] - 1),
                         b = *std::min_element(means.begin(), means.end());
            CHECK_CLOSE(silhouette.frames[frame], sizes[own] > 1 ? (b - a) / std::max(a, b) : 0,
                        1e-9);
        }
        CHECK_CLOSE(best.scores[own], least, 1e-9);
        for (Index other = 0; other < own; ++other)
            CHECK_CLOSE(average(own, other), links[other], 1e-5);
    }
}

}  // namespace

TEST(statisticsEqualBruteForceUnderEveryMetric) {
    for (const Metric& metric : metrics()) {
        check::on(metric.name);
        checkAgainstBruteForce(metric.dist);
    }
}

TEST(statisticsEqualBruteForceAcrossManyTiles) {
    checkAgainstBruteForce(features(framesOf(blobs(1000, 3))));
}

TEST(scoresOfTwoClustersOnALine) {
    const DistPtr dist = features(framesOf({{0}, {2}, {10}, {14}}));
    const Scores scores = ClusterList(std::make_shared<ClusterPairs>(dist), {0, 0, 1, 1}).scores();
    CHECK_CLOSE(scores.daviesBouldin, (1 + 2) / 11.0, 1e-12);
    CHECK_CLOSE(scores.explained, 121 / 131.0, 1e-12);
    CHECK_CLOSE(scores.pseudoF, 121 / (10 / 2.0), 1e-12);
}

TEST(estimatesSaySoAndStayClose) {
    Labels labels;
    for (Index i = 0; i < 3000; ++i) labels.push_back(i % 6 < 5 ? plantedLabel(i) : i);
    labels[0] = labels[6] = 2;
    for (Index i = 3; i < 3000; i += 12) labels[i] = i;
    ClusterList list(std::make_shared<ClusterPairs>(features(framesOf(blobs(3000, 3)))), labels);
    const Scope few{true, 20000, 1};
    CHECK(list.spread(few).estimated && list.silhouette(few).estimated);
    CHECK(list.scores(few).estimated && list.separation(Between::Average, few).estimated);
    CHECK_CLOSE(list.spread(few).mean[0], list.spread().mean[0], 0.01);
    CHECK_CLOSE(list.silhouette(few).overall, list.silhouette().overall, 0.08);
    CHECK(list.representatives(Representative::Cumulative, 1, few).frames ==
          list.representatives().frames);
}

TEST(nothingSpansTheJoinOfTwoRuns) {
    const Timeline timeline({0, 0, 1, 1, kNoise, 0, 1}, {3});
    const Transitions steps = timeline.transitions();
    CHECK(steps.from == Labels{0, 0} && steps.to == Labels{0, 1} && steps.counts == Labels{1, 2});
    CHECK(timeline.lifetimes().visits == Labels{2, 3});
    CHECK(timeline.parts(2).counts == Labels{2, 1, 1, 2});
    CHECK(timeline.populations({2, 3}, 2) == Labels{2, 1, 0, 1});
    CHECK(timeline.seen(2) == Labels{1, 1, 1, 2});
}
