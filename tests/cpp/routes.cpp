#include <algorithm>
#include <numeric>

#include "check.h"
#include "samples.h"

using namespace pyclust;
using namespace samples;

namespace {

std::vector<Index> othersByDistance(const Table& table, Index frame) {
    std::vector<Index> order(table.size());
    std::iota(order.begin(), order.end(), Index{0});
    order.erase(order.begin() + frame);
    std::stable_sort(order.begin(), order.end(),
                     [&](Index a, Index b) { return table[frame][a] < table[frame][b]; });
    return order;
}

}  // namespace

TEST(neighboursLieStrictlyWithinTheCutoff) {
    forEachRoute([](ClusterPairs& pairs, const Table& table) {
        const double cutoff = quantile(table, 0.1);
        const std::vector<Index> counts = pairs.countWithin({cutoff}).front();
        const auto neighbors = pairs.within(cutoff);
        CHECK(neighbors->counts() == counts);
        Index visited = 0;
        neighbors->forEach(pairs.frames(), [&](Index frame, std::vector<Index> found) {
            std::vector<Index> expected;
            for (Index other = 0; other < pairs.size(); ++other) {
                if (other != frame && table[frame][other] < cutoff) expected.push_back(other);
            }
            std::sort(found.begin(), found.end());
            CHECK(found == expected);
            CHECK(counts[frame] == static_cast<Index>(expected.size()));
            ++visited;
        });
        CHECK(visited == pairs.size());
    });
}

TEST(nearestFramesComeInOrder) {
    forEachRoute([](ClusterPairs& pairs, const Table& table) {
        Row rank;
        for (Index frame = 0; frame < pairs.size(); ++frame) rank.push_back(frame * 7 % 10 * 0.5);
        const Nearest nearest = pairs.nearest(4), higher = pairs.nearestHigher(rank);
        for (Index frame = 0; frame < pairs.size(); ++frame) {
            const std::vector<Index> order = othersByDistance(table, frame);
            CHECK(std::equal(order.begin(), order.begin() + 4, &nearest.frames[4 * frame]));
            const auto first = std::find_if(order.begin(), order.end(),
                                            [&](Index other) { return rank[other] > rank[frame]; });
            CHECK(higher.frames[frame] == (first == order.end() ? -1 : *first));
        }
    });
}

TEST(theFarthestPairAndTheGaussianDensity) {
    forEachRoute([](ClusterPairs& pairs, const Table& table) {
        const double width = quantile(table, 0.1);
        const Edge farthest = pairs.farthest();
        const Row density = pairs.gaussianDensity(width);
        for (Index frame = 0; frame < pairs.size(); ++frame) {
            double expected = -1;
            for (const double distance : table[frame]) {
                CHECK(distance <= table[farthest.a][farthest.b]);
                expected += std::exp(-std::pow(distance / width, 2));
            }
            CHECK_CLOSE(density[frame], expected, 1e-4);
        }
    });
}

TEST(theSpanningTreeIsAsShortAsPrims) {
    forEachRoute([](ClusterPairs& pairs, const Table& table) {
        Row gaps = table[0], expected, found;
        std::vector<Index> outside = othersByDistance(table, 0);
        while (!outside.empty()) {
            const auto next = std::min_element(outside.begin(), outside.end(),
                                               [&](Index a, Index b) { return gaps[a] < gaps[b]; });
            expected.push_back(gaps[*next]);
            for (std::size_t i = 0; i < gaps.size(); ++i)
                gaps[i] = std::min(gaps[i], table[*next][i]);
            outside.erase(next);
        }
        std::sort(expected.begin(), expected.end());
        for (const Edge& edge : pairs.spanningTree()) found.push_back(table[edge.a][edge.b]);
        CHECK(found == expected);
    });
}
