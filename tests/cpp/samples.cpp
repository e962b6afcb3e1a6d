#include "samples.h"

#include <algorithm>
#include <array>
#include <map>
#include <random>

#include "check.h"

namespace samples {

using namespace pyclust;

namespace {

constexpr Index kFrames = 75, kAtoms = 11;
using Vector = std::array<double, 3>;

Vector atom(const Row& row, Index i) {
    return {row[3 * i], row[3 * i + 1], row[3 * i + 2]};
}

double squaredDistance(const Vector& a, const Vector& b) {
    return std::pow(a[0] - b[0], 2) + std::pow(a[1] - b[1], 2) + std::pow(a[2] - b[2], 2);
}

double plainRmsd(const Row& a, const Row& b, const Row& weights) {
    double sum = 0, total = 0;
    for (Index i = 0; i < kAtoms; ++i) {
        sum += weights[i] * squaredDistance(atom(a, i), atom(b, i));
        total += weights[i];
    }
    return std::sqrt(sum / total);
}

Row centred(Row row, const Row& weights) {
    for (int axis = 0; axis < 3; ++axis) {
        double sum = 0, total = 0;
        for (Index i = 0; i < kAtoms; ++i) {
            sum += weights[i] * row[3 * i + axis];
            total += weights[i];
        }
        for (Index i = 0; i < kAtoms; ++i) row[3 * i + axis] -= sum / total;
    }
    return row;
}

// The best turn about one axis has a closed form; this takes the axes in turn until none helps.
double fittedRmsd(Row a, Row b, const Row& fitWeights, const Row& weights) {
    a = centred(a, fitWeights);
    b = centred(b, fitWeights);
    for (int step = 0, still = 0; still < 3; ++step) {
        const int u = step % 3, v = (step + 1) % 3;
        double sine = 0, cosine = 0;
        for (Index i = 0; i < 3 * kAtoms; i += 3) {
            sine += fitWeights[i / 3] * (a[i + u] * b[i + v] - a[i + v] * b[i + u]);
            cosine += fitWeights[i / 3] * (a[i + u] * b[i + u] + a[i + v] * b[i + v]);
        }
        const double angle = std::atan2(sine, cosine), s = std::sin(angle), c = std::cos(angle);
        for (Index i = 0; i < 3 * kAtoms; i += 3) {
            const double x = a[i + u], y = a[i + v];
            a[i + u] = c * x - s * y;
            a[i + v] = s * x + c * y;
        }
        still = std::abs(angle) < 1e-8 ? still + 1 : 0;
    }
    return plainRmsd(a, b, weights);
}

double internalRmsd(const Row& a, const Row& b) {
    double sum = 0;
    for (Index i = 0; i < kAtoms; ++i) {
        for (Index j = 0; j < i; ++j) {
            sum += std::pow(std::sqrt(squaredDistance(atom(a, i), atom(a, j))) -
                                std::sqrt(squaredDistance(atom(b, i), atom(b, j))),
                            2);
        }
    }
    return std::sqrt(sum / (kAtoms * (kAtoms - 1) / 2));
}

double minkowski(const Row& a, const Row& b, double power, const Row& weights, const Row& periods) {
    double sum = 0;
    for (std::size_t i = 0; i < a.size(); ++i) {
        const double gap = periods[i] > 0 ? std::remainder(a[i] - b[i], periods[i]) : a[i] - b[i];
        sum += weights[i] * std::pow(std::abs(gap), power);
    }
    return std::pow(sum, 1 / power);
}

Table tabulate(const std::function<double(Index, Index)>& distance) {
    Table table(kFrames, Row(kFrames));
    for (Index i = 0; i < kFrames; ++i) {
        for (Index j = 0; j < i; ++j) table[i][j] = table[j][i] = distance(i, j);
    }
    return table;
}

std::vector<Metric> makeMetrics() {
    const Table xyz = blobs(kFrames, 3 * kAtoms), rows = blobs(kFrames, 3);
    const Row even(kAtoms, 1), masses{12, 1, 14, 16, 1, 12, 32, 1, 12, 14, 16};
    const Row core{1, 1, 1, 1, 1, 1, 1, 0, 0, 0, 0}, loop{0, 0, 0, 0, 0, 0, 1, 1, 1, 1, 1};
    const Row weights{1, 0.5, 2}, periods{0, 17, 14};
    std::vector<Metric> all;
    const auto add = [&](const char* name, DistPtr dist, auto distance) {
        all.push_back({name, dist, tabulate(distance)});
    };
    const auto addFitted = [&](const char* name, RmsdOptions options, const Row& fit,
                               const Row& by) {
        add(name, rmsd(framesOf(xyz), options),
            [&](Index i, Index j) { return fittedRmsd(xyz[i], xyz[j], fit, by); });
    };
    addFitted("rmsd", {}, even, even);
    addFitted("mass-weighted rmsd", {true, masses, {}, {}}, masses, masses);
    addFitted("rmsd fitted elsewhere", {true, loop, core, {}}, core, loop);
    add("rmsd without a fit", rmsd(framesOf(xyz), {false, masses, {}, {}}),
        [&](Index i, Index j) { return plainRmsd(xyz[i], xyz[j], masses); });
    add("symmetric rmsd", rmsd(framesOf(xyz), {false, {}, {}, {{0, 1}}}), [&](Index i, Index j) {
        Row swapped = xyz[i];
        std::swap_ranges(swapped.begin(), swapped.begin() + 3, swapped.begin() + 3);
        return std::min(plainRmsd(xyz[i], xyz[j], even), plainRmsd(swapped, xyz[j], even));
    });
    add("dme", dme(framesOf(xyz)), [&](Index i, Index j) { return internalRmsd(xyz[i], xyz[j]); });
    add("euclidean", features(framesOf(rows)),
        [&](Index i, Index j) { return minkowski(rows[i], rows[j], 2, even, Row(3)); });
    add("periodic manhattan", features(framesOf(rows), Norm::Manhattan, weights, periods),
        [&](Index i, Index j) { return minkowski(rows[i], rows[j], 1, weights, periods); });
    const Metric first = all.front(), last = all.back();
    add("combined", combined({first.dist, last.dist}, {4, 1}), [&](Index i, Index j) {
        return std::hypot(2 * first.expected[i][j], last.expected[i][j]);
    });
    add("matrix", precomputed(ClusterPairs(last.dist).matrix()),
        [&](Index i, Index j) { return last.expected[i][j]; });
    return all;
}

}  // namespace

Table blobs(Index count, Index width, unsigned seed) {
    const auto uniform = [](std::mt19937& from) { return from() / 2147483648.0 - 1; };
    std::mt19937 places(3), noise(seed);
    Table centres(3, Row(width)), rows(count);
    for (Index i = 0; i < 3 * width; ++i) {
        const Index centre = i / width;
        centres[centre][i % width] = width > 3 ? 12 * uniform(places) : centre == i % 3 ? 8 : 0;
    }
    for (Index i = 0; i < count; ++i) {
        rows[i] = centres[plantedLabel(i)];
        for (double& value : rows[i]) value += uniform(noise);
    }
    return rows;
}

Frames framesOf(const Table& rows) {
    Frames frames(static_cast<Index>(rows.front().size()));
    for (const Row& row : rows) frames.append(row.data());
    return frames;
}

const std::vector<Metric>& metrics() {
    static const std::vector<Metric> all = makeMetrics();
    return all;
}

Table distances(const DistPtr& dist) {
    const auto matrix = ClusterPairs(dist).matrix();
    Table table(dist->size(), Row(dist->size()));
    for (Index i = 0; i < dist->size(); ++i) {
        for (Index j = 0; j < dist->size(); ++j) table[i][j] = (*matrix)(i, j);
    }
    return table;
}

double quantile(const Table& distances, double share) {
    Row all;
    for (const Row& row : distances) all.insert(all.end(), row.begin(), row.end());
    const auto at = all.begin() + static_cast<Index>(share * static_cast<double>(all.size()));
    std::nth_element(all.begin(), at, all.end());
    return *at;
}

void forEachRoute(const std::function<void(ClusterPairs&, const Table&)>& test) {
    const std::pair<const char*, Route> routes[] = {
        {"auto", Route::Auto},   {"matrix", Route::Matrix}, {"mapped", Route::Mapped},
        {"tiles", Route::Tiles}, {"pruned", Route::Pruned}, {"tree", Route::Tree}};
    for (const Metric& metric : metrics()) {
        const Table table = distances(metric.dist);
        PairOptions options;
        options.scratch = ".";
        for (const auto& [name, route] : routes) {
            check::on(metric.name + " by " + name);
            options.route = route;
            ClusterPairs pairs(metric.dist, {2, 0, {}}, options);
            test(pairs, table);
        }
        check::on(metric.name + " by a worker");
        ClusterPairs worker(metric.dist);
        options.route = Route::Auto;
        options.delegate = [&](const std::string& question, Index tasks, const auto& deliver) {
            while (tasks-- > 0) deliver(tasks, worker.work(question, tasks));
        };
        ClusterPairs pairs(metric.dist, {}, options);
        test(pairs, table);
    }
}

Labels canonical(Labels labels) {
    std::map<Index, Index> names;
    for (Index& label : labels) {
        if (label != kNoise) label = names.emplace(label, names.size()).first->second;
    }
    return labels;
}

}  // namespace samples
