#include <algorithm>
#include <numeric>

#include "check.h"
#include "samples.h"

using namespace pyclust;
using namespace samples;

namespace {

using Members = std::vector<Index>;

Index sizeOf(const Table& table) {
    return static_cast<Index>(table.size());
}

Members within(const Table& table, Index frame, double cutoff) {
    Members found;
    for (Index other = 0; other < sizeOf(table); ++other) {
        if (other != frame && table[frame][other] < cutoff) found.push_back(other);
    }
    return found;
}

Labels gromos(const Table& table, double cutoff) {
    Labels labels(table.size(), kNoise);
    for (Index cluster = 0; std::count(labels.begin(), labels.end(), kNoise) > 0; ++cluster) {
        Members best;
        for (Index frame = 0; frame < sizeOf(table); ++frame) {
            Members free{frame};
            for (const Index other : within(table, frame, cutoff)) {
                if (labels[other] == kNoise) free.push_back(other);
            }
            if (labels[frame] == kNoise && free.size() > best.size()) best = free;
        }
        for (const Index frame : best) labels[frame] = cluster;
    }
    return labels;
}

Labels dbscan(const Table& table, double cutoff, std::size_t least) {
    Labels labels(table.size(), kNoise);
    for (Index start = 0, cluster = 0; start < sizeOf(table); ++start) {
        if (labels[start] != kNoise || within(table, start, cutoff).size() < least) continue;
        for (Members open{start}; !open.empty();) {
            const Index frame = open.back();
            open.pop_back();
            if (labels[frame] != kNoise) continue;
            labels[frame] = cluster;
            const Members next = within(table, frame, cutoff);
            if (next.size() >= least) open.insert(open.end(), next.begin(), next.end());
        }
        ++cluster;
    }
    return labels;
}

double lanceWilliams(Linkage linkage, double toA, double toB, double ab, double a, double b,
                     double c) {
    if (linkage == Linkage::Single) return std::min(toA, toB);
    if (linkage == Linkage::Complete) return std::max(toA, toB);
    if (linkage == Linkage::Average) return (a * toA + b * toB) / (a + b);
    return std::sqrt(((a + c) * toA * toA + (b + c) * toB * toB - c * ab * ab) / (a + b + c));
}

Labels agglomerate(Table table, Linkage linkage, std::size_t clusters) {
    Labels labels(table.size());
    std::iota(labels.begin(), labels.end(), Index{0});
    Row sizes(table.size(), 1);
    for (Members alive = labels; alive.size() > clusters;) {
        Index a = alive[0], b = alive[1];
        for (const Index i : alive) {
            for (const Index j : alive) {
                if (i < j && table[i][j] < table[a][b]) std::tie(a, b) = std::pair(i, j);
            }
        }
        alive.erase(std::find(alive.begin(), alive.end(), b));
        for (const Index c : alive) {
            if (c == a) continue;
            table[a][c] = table[c][a] = lanceWilliams(linkage, table[a][c], table[b][c],
                                                      table[a][b], sizes[a], sizes[b], sizes[c]);
        }
        sizes[a] += sizes[b];
        std::replace(labels.begin(), labels.end(), b, a);
    }
    return canonical(labels);
}

Labels jarvisPatrick(const Table& table, std::size_t length, Index shared) {
    std::vector<Members> lists;
    for (Index frame = 0; frame < sizeOf(table); ++frame) {
        Members list = within(table, frame, INFINITY);
        std::stable_sort(list.begin(), list.end(),
                         [&](Index a, Index b) { return table[frame][a] < table[frame][b]; });
        list.resize(length);
        lists.push_back(list);
    }
    const auto has = [&](Index a, Index b) {
        return std::count(lists[a].begin(), lists[a].end(), b);
    };
    Labels labels(table.size());
    std::iota(labels.begin(), labels.end(), Index{0});
    for (Index a = 0; a < sizeOf(table); ++a) {
        for (const Index b : lists[a]) {
            Index common = 0;
            for (const Index c : lists[a]) common += has(b, c);
            const Index from = labels[b], to = labels[a];
            if (has(b, a) && common >= shared) std::replace(labels.begin(), labels.end(), from, to);
        }
    }
    return canonical(labels);
}

Labels densityPeaks(const Table& table, double cutoff, double apart) {
    Members order(table.size()), density;
    std::iota(order.begin(), order.end(), Index{0});
    for (const Index frame : order)
        density.push_back(static_cast<Index>(within(table, frame, cutoff).size()));
    std::stable_sort(order.begin(), order.end(),
                     [&](Index a, Index b) { return density[a] > density[b]; });
    Labels labels(table.size(), order[0]);
    for (auto frame = order.begin() + 1; frame != order.end(); ++frame) {
        const Row& row = table[*frame];
        const Index up = *std::min_element(order.begin(), frame,
                                           [&](Index a, Index b) { return row[a] < row[b]; });
        labels[*frame] = row[up] >= apart ? *frame : labels[up];
    }
    return canonical(labels);
}

bool isPlanted(const Labels& labels) {
    Labels expected;
    for (std::size_t i = 0; i < labels.size(); ++i)
        expected.push_back(plantedLabel(static_cast<Index>(i)));
    return canonical(labels) == expected;
}

}  // namespace

TEST(gromosAndDbscanEqualBruteForce) {
    forEachRoute([](ClusterPairs& pairs, const Table& table) {
        const double cutoff = quantile(table, 0.06);
        CHECK(Cluster_Gromos({cutoff}).run(pairs) == gromos(table, cutoff));
        CHECK(Cluster_DBSCAN({cutoff, 4}).run(pairs) == dbscan(table, cutoff, 4));
    });
}

TEST(everyLinkageEqualsBruteForce) {
    forEachRoute([](ClusterPairs& pairs, const Table& table) {
        for (const auto linkage :
             {Linkage::Single, Linkage::Average, Linkage::Complete, Linkage::Ward}) {
            CHECK(Cluster_HierAgglo({9, {}, linkage}).run(pairs) == agglomerate(table, linkage, 9));
        }
    });
}

TEST(jarvisPatrickAndDensityPeaksEqualBruteForce) {
    forEachRoute([](ClusterPairs& pairs, const Table& table) {
        CHECK(Cluster_JarvisPatrick({7, 3, {}}).run(pairs) == jarvisPatrick(table, 7, 3));
        Cluster_DPeaks::Options options;
        options.cutoff = quantile(table, 0.1);
        options.minDistance = quantile(table, 0.15);
        CHECK(canonical(Cluster_DPeaks(options).run(pairs)) ==
              densityPeaks(table, options.cutoff, *options.minDistance));
    });
}

TEST(kMeansEndsWithEachFrameAtItsNearestCentre) {
    forEachRoute([](ClusterPairs& pairs, const Table&) {
        const ClusterDist& dist = pairs.dist();
        if (!dist.hasCentroids()) return CHECK_REFUSED("matrix", Cluster_Kmeans({5}).run(pairs));
        const Cluster_Kmeans::Result result = Cluster_Kmeans({5}).solve(pairs);
        CHECK(result.changes.back() == 0);
        Row point(dist.dimension());
        for (Index frame = 0; frame < pairs.size(); ++frame) {
            dist.point(frame, point.data());
            const auto to = [&](Index centre) {
                return dist.distance(point.data(), &result.centres[centre * dist.dimension()]);
            };
            for (Index other = 0; other < 5; ++other)
                CHECK(to(result.labels[frame]) < to(other) + 1e-4);
        }
    });
}

TEST(freeEnergyStatesAreJoinedFramesBelowAThreshold) {
    forEachRoute([](ClusterPairs& pairs, const Table& table) {
        const double radius = quantile(table, 0.2), lumping = quantile(table, 0.08);
        const Cluster_FreeEnergy::Result result = Cluster_FreeEnergy({radius, 3}).solve(pairs);
        Table below = table;
        for (Index frame = 0; frame < pairs.size(); ++frame) {
            const auto population = static_cast<Index>(within(table, frame, radius).size()) + 1;
            CHECK(result.populations[frame] == population);
            CHECK(result.labels[frame] != kNoise);
            if (result.energies[frame] <= 0.5) continue;
            for (Index i = 0; i < pairs.size(); ++i) below[frame][i] = below[i][frame] = INFINITY;
        }
        Labels expected = dbscan(below, lumping, 0);
        for (Index frame = 0; frame < pairs.size(); ++frame) {
            if (result.energies[frame] > 0.5) expected[frame] = kNoise;
        }
        const Screening screening(pairs, result.energies, lumping, {0.2, 0.5});
        CHECK(canonical(screening.states(1)) == canonical(expected));
    });
}

TEST(theOtherMethodsFindPlantedClusters) {
    forEachRoute([](ClusterPairs& pairs, const Table& table) {
        double inside = 0, across = INFINITY;
        for (Index i = 0; i < sizeOf(table); ++i) {
            for (Index j = 0; j < i; ++j) {
                if (plantedLabel(i) == plantedLabel(j)) {
                    inside = std::max(inside, table[i][j]);
                } else {
                    across = std::min(across, table[i][j]);
                }
            }
        }
        const double gap = (inside + across) / 2;
        CHECK(inside < across);
        CHECK(isPlanted(Cluster_HDBSCAN({10, 3}).run(pairs)));
        CHECK(isPlanted(Cluster_Gromos({gap, Variant::Gromacs}).run(pairs)));
        if (!pairs.dist().hasCentroids()) return;
        CHECK(isPlanted(Cluster_ART2({gap, 50, 20, 0.001, {}}).run(pairs)));
        CHECK(isPlanted(Cluster_Kmeans({3, 0, 100, Variant::Cpptraj}).run(pairs)));
    });
}
