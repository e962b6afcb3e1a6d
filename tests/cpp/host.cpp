// What a host program relies on: its own buffers, progress, cancelling, errors.
#include <thread>

#include "check.h"
#include "samples.h"

using namespace pyclust;
using namespace samples;

namespace {

const Cluster_HierAgglo kThreeClusters({3, {}});

Labels planted(Index frames) {
    Labels labels;
    for (Index i = 0; i < frames; ++i) labels.push_back(plantedLabel(i));
    return labels;
}

template <typename Work>
bool cancelled(Work work) {
    try {
        work();
    } catch (const Cancelled&) {
        return true;
    }
    return false;
}

}  // namespace

TEST(floatsAndDoublesMayBeBorrowedOrAppended) {
    std::vector<float> floats;
    Row doubles;
    Frames appended(30);
    for (const Row& row : blobs(60, 30)) {
        for (const double value : row) floats.push_back(static_cast<float>(value));
        doubles.insert(doubles.end(), row.begin(), row.end());
        appended.append(&floats[floats.size() - 30]);
    }
    for (const Frames& frames :
         {appended, Frames(floats.data(), 60, 30), Frames(doubles.data(), 60, 30)}) {
        CHECK(cluster(rmsd(frames), kThreeClusters).labels() == planted(60));
    }
}

TEST(aMetricDoesNotSeeFramesAppendedLater) {
    Frames frames = framesOf(blobs(60, 30));
    const DistPtr dist = rmsd(frames);
    for (const Row& row : blobs(200, 30, 2)) frames.append(row.data());
    CHECK(cluster(dist, kThreeClusters).labels() == planted(60));
}

TEST(sievedFramesAreRestored) {
    const DistPtr dist = rmsd(framesOf(blobs(300, 30)));
    ClusterOptions options;
    options.sieve = 5;
    CHECK(cluster(dist, kThreeClusters, options).labels() == planted(300));
    options.sieveSeed = 4;
    CHECK(cluster(dist, kThreeClusters, options).labels() == planted(300));
    options.restore = Restore::NearMember;
    options.restoreCutoff = 0.01;
    const std::vector<Index> sizes = cluster(dist, kThreeClusters, options).sizes();
    CHECK(sizes[0] + sizes[1] + sizes[2] == 60);
}

TEST(newFramesJoinTheirClustersOrNone) {
    ClusterList list = cluster(rmsd(framesOf(blobs(60, 30))), kThreeClusters);
    CHECK(list.assign(framesOf(blobs(60, 30))).labels == planted(60));
    Table fresh = blobs(40, 30, 2);
    fresh.back()[0] += 100;
    Labels expected = planted(40);
    expected.back() = kNoise;
    const Assignment found = list.assign(framesOf(fresh), 2.0);
    CHECK(found.labels == expected && found.distances.back() > 10);
    CHECK(list.assign(framesOf(fresh), INFINITY).labels.back() != kNoise);
    CHECK(list.assign(Frames(30)).labels.empty());
    CHECK_REFUSED("have 33 numbers", list.assign(framesOf(blobs(1, 33))));
    fresh[7][1] = NAN;
    CHECK_REFUSED("frame 7", list.assign(framesOf(fresh)));
}

TEST(progressComesOnTheCallingThread) {
    const auto caller = std::this_thread::get_id();
    int calls = 0;
    const Context context{3, 0, [&](const char* stage, double done) {
                              CHECK(std::this_thread::get_id() == caller);
                              CHECK(*stage && done >= 0 && done <= 1);
                              return ++calls > 0;
                          }};
    cluster(rmsd(framesOf(blobs(600, 30))), kThreeClusters, {}, context).silhouette();
    CHECK(calls > 0);
}

TEST(everyMethodCanBeCancelled) {
    const DistPtr dist = rmsd(framesOf(blobs(300, 30)));
    const Context stop{1, 0, [](const char*, double) { return false; }};
    const auto stops = [&](const Algorithm& method) {
        return cancelled([&] { cluster(dist, method, {}, stop); });
    };
    CHECK(stops(kThreeClusters));
    CHECK(stops(Cluster_Gromos({1.0})));
    CHECK(stops(Cluster_DBSCAN({1.0})));
    CHECK(stops(Cluster_DPeaks({1.0, {}, {}, {}})));
    CHECK(stops(Cluster_Kmeans({3})));
    CHECK(stops(Cluster_JarvisPatrick({10, 3, {}})));
    CHECK(stops(Cluster_ART2({2.0, 50, 20, 0.001, {}})));
    CHECK(stops(Cluster_FreeEnergy({1.0, {}})));
    CHECK(stops(Cluster_HDBSCAN({10, {}})));
}

TEST(aCancelledStatisticCanBeAskedForAgain) {
    bool go = true;
    const Context context{1, 0, [&](const char*, double) { return go; }};
    const DistPtr dist = rmsd(framesOf(blobs(60, 30)));
    ClusterList list = cluster(dist, kThreeClusters, {}, context);
    go = false;
    CHECK(cancelled([&] { list.scores(); }) && cancelled([&] { list.silhouette(); }));
    go = true;
    CHECK(list.scores().pseudoF == cluster(dist, kThreeClusters).scores().pseudoF);
}

TEST(mistakesAreInputErrors) {
    const Frames frames = framesOf(blobs(2000, 3));
    ClusterOptions options;
    options.sieve = 0;
    CHECK_REFUSED("no frames", rmsd(Frames(30)));
    CHECK_REFUSED("frame 1", features(framesOf({{0}, {NAN}})));
    CHECK_REFUSED("no metric", cluster(nullptr, kThreeClusters));
    CHECK_REFUSED("cutoff", Cluster_Gromos({-1.0}));
    CHECK_REFUSED("sieve", cluster(features(frames), kThreeClusters, options));
    CHECK_REFUSED("clusters", cluster(features(framesOf({{0}, {1}})), kThreeClusters));
    CHECK_REFUSED("memory", cluster(features(frames), kThreeClusters, {}, {1, 1 << 20, {}}));
    CHECK_REFUSED("threads", cluster(features(frames), kThreeClusters, {}, {-1, 0, {}}));
    CHECK_REFUSED("matrix", cluster(metrics().back().dist, kThreeClusters).assign(framesOf({{0}})));
}
