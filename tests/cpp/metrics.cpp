#include <algorithm>

#include "check.h"
#include "samples.h"

using namespace pyclust;
using namespace samples;

TEST(everyMetricEqualsItsDefinition) {
    for (const Metric& metric : metrics()) {
        check::on(metric.name);
        const ClusterDist& dist = *metric.dist;
        const Table found = distances(metric.dist);
        Row a(dist.dimension()), b(dist.dimension());
        for (Index i = 0; i < dist.size(); ++i) {
            for (Index j = 0; j < i; ++j) CHECK_CLOSE(found[i][j], metric.expected[i][j], 3e-5);
            dist.point(i, a.data());
            dist.point(i / 2, b.data());
            CHECK_CLOSE(dist.distance(a.data(), b.data()), metric.expected[i][i / 2], 1e-5);
        }
    }
}

TEST(aDistanceDependsOnNeitherLaneNorOrder) {
    const std::vector<Index> rows{74, 3, 3, 40, 0}, columns{40, 74, 17, 3, 0, 9, 66};
    for (const Metric& metric : metrics()) {
        check::on(metric.name);
        const Table expected = distances(metric.dist);
        const std::vector<float> found = ClusterPairs(metric.dist).between(rows, columns);
        for (std::size_t at = 0; at < found.size(); ++at) {
            CHECK(found[at] == expected[rows[at / columns.size()]][columns[at % columns.size()]]);
        }
    }
}

TEST(aTurnedCopyWithSwappedAtomsMeasuresZeroUnderSymmetry) {
    Table rows(2, blobs(1, 60).front());
    for (std::size_t i = 0; i < 60; i += 3) {
        std::rotate(&rows[1][i], &rows[1][i + 1], &rows[1][i] + 3);
        rows[1][i] += 1000;
    }
    CHECK_CLOSE(distances(rmsd(framesOf(rows)))[0][1], 0, 2e-5);
    std::swap_ranges(&rows[1][0], &rows[1][3], &rows[1][3]);
    CHECK(distances(rmsd(framesOf(rows)))[0][1] > 0.1);
    CHECK_CLOSE(distances(rmsd(framesOf(rows), {true, {}, {}, {{0, 1}}}))[0][1], 0, 2e-5);
}

TEST(aPeriodicCentroidIsTheCircularMean) {
    const Index both[] = {0, 1};
    const DistPtr dist = features(framesOf({{170, 1}, {-150, 4}}), Norm::Euclidean, {}, {360, 0});
    const Row centroid = dist->centroid(both, 2);
    CHECK_CLOSE(std::remainder(centroid[0], 360), -170, 1e-9);
    CHECK_CLOSE(centroid[1], 2.5, 1e-12);
}
