// Chooses a route for each question, and turns positions in a layout back into frames.
#include "pyclust/pairs.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <mutex>
#include <numeric>

#include "metric/precomputed.h"
#include "pairs/nearest.h"
#include "pairs/neighbors.h"
#include "pairs/shells.h"
#include "pairs/tables.h"
#include "support/memory.h"

namespace pyclust {
namespace {

constexpr Index kPruneFrom = 1500;    // frames; below that, finding bounds costs more than it saves
constexpr Index kTreeColumns = 16;    // beyond that, boxes rule out too little
constexpr double kSpareMatrix = 1e9;  // bytes; the largest matrix that is built only for speed

double matrixBytes(Index frames) {
    return 4.0 * static_cast<double>(ClusterMatrix::pairCount(frames));
}

std::vector<Index> upTo(Index count) {
    std::vector<Index> all(count);
    std::iota(all.begin(), all.end(), Index{0});
    return all;
}

void checkFrames(const std::vector<Index>& frames, Index size) {
    for (const Index frame : frames) {
        if (frame >= 0 && frame < size) continue;
        throw InputError("there is no frame " + std::to_string(frame) + " among " +
                         std::to_string(size) + " frames, which count from 0");
    }
}

template <typename T>
void checkOneEach(const std::vector<T>& values, Index size, const std::string& name) {
    if (static_cast<Index>(values.size()) != size ||
        std::any_of(values.begin(), values.end(), [](T value) { return std::isnan(value); })) {
        throw InputError("each of the " + std::to_string(size) + " frames needs one " + name +
                         " that is not NaN");
    }
}

}  // namespace

struct ClusterPairs::State {
    DistPtr dist;
    Context context;
    PairOptions options;
    DistPtr stored;  // looks distances up in options.matrix
    std::shared_ptr<const Layout> cached;
    const Delegate here;
    std::mutex working;
    std::unique_ptr<Shells> shells = nullptr;

    Index size() const { return options.frames.size(); }
    const Delegate& delegate() const { return stored ? here : options.delegate; }

    /// The bytes that are free beside what this object holds.
    double room() const {
        if (context.memory == 0) return 0.9 * static_cast<double>(availableMemory());
        const bool inMemory = stored && !options.matrix->isMapped();
        return context.memory - (cached ? cached->bytes() : 0) - (shells ? shells->bytes() : 0) -
               (inMemory ? matrixBytes(size()) : 0);
    }

    /// Only the latest layout is kept: each is as large as the frames themselves.
    const Layout& layout(Plan plan, bool ofMetric = false) {
        const ClusterDist& source = stored && !ofMetric ? *stored : *dist;
        if (!cached || cached->plan != plan || &cached->dist != &source) {
            cached.reset();
            cached = std::make_shared<Layout>(
                source, &source == dist.get() ? options.frames : upTo(size()), plan, context);
        }
        return *cached;
    }

    /// The layout for a search. One that sees each pair `twice` gains from a matrix if nothing
    /// prunes.
    const Layout& searchLayout(bool twice) {
        const Route route = options.route;
        if (route == Route::Matrix || route == Route::Mapped) keepMatrix();
        if (stored || route == Route::Tiles) return layout(Plan::Tiles);
        if (route != Route::Auto) return layout(route == Route::Tree ? Plan::Tree : Plan::Pruned);
        if (const FeatureSpace* space = dist->featureSpace();
            space && space->columns <= kTreeColumns)
            return layout(Plan::Tree);
        if (size() >= kPruneFrom && layout(Plan::Pruned).pruner) return *cached;
        if (twice && !options.delegate && matrixBytes(size()) < std::min(kSpareMatrix, room() / 2))
            keepMatrix();
        return size() >= kPruneFrom && !stored ? *cached : layout(Plan::Tiles);
    }

    ClusterMatrix emptyMatrix() {
        cached.reset();
        const double beside =
            size() * (64 + (stored ? 0 : static_cast<double>(dist->panelBytes()) / kPanel));
        const double bytes = matrixBytes(size()), free = room() - beside;
        if (options.route == Route::Mapped || (bytes > free && !options.scratch.empty())) {
            return ClusterMatrix::mapped(size(), options.scratch.empty() ? "." : options.scratch);
        }
        if (bytes <= free) return ClusterMatrix(size());
        const double each = beside / size(),
                     fitting = (std::sqrt(each * each + 8 * std::max(0.0, room())) - each) / 4;
        throw InputError(
            "the distance matrix of " + std::to_string(size()) + " frames needs " +
            formatBytes(bytes + beside) + " of memory and only " +
            formatBytes(std::max(0.0, room())) + " is free for it, enough for " +
            std::to_string(static_cast<Index>(fitting)) +
            " frames: use a sieve, a scratch folder, or a method that needs no matrix");
    }

    ClusterMatrix computeMatrix() {
        ClusterMatrix matrix = emptyMatrix();
        if (stored) {
            std::copy_n(options.matrix->data(), ClusterMatrix::pairCount(size()), matrix.data());
        } else {
            fillMatrix(matrix, layout(Plan::Tiles), context, delegate());
            cached.reset();
        }
        return matrix;
    }

    void keepMatrix() {
        if (stored) return;
        options.matrix = std::make_shared<ClusterMatrix>(computeMatrix());
        stored = lookUp(options.matrix);
    }

    /// A question about every frame.
    static Question aboutAll(Kind kind, const Layout& layout, std::vector<double> numbers = {},
                             Index k = 0) {
        return {kind, k, std::move(numbers), {}, {}, layout.masks(), layout.masks()};
    }

    /// The sums of a counting sweep, by frame.
    std::vector<std::vector<Index>> sums(Kind kind, const std::vector<double>& numbers) {
        for (const double number : numbers) reachBelow(number);
        const Layout& sorted = searchLayout(false);
        const auto all = sweep(aboutAll(kind, sorted, numbers), sorted, context, delegate());
        std::vector<std::vector<Index>> each(numbers.size(), std::vector<Index>(size()));
        for (std::size_t i = 0; i < numbers.size(); ++i) {
            for (Index at = 0; at < size(); ++at)
                each[i][sorted.order[at]] = all[i * sorted.panelCount() * kPanel + at];
        }
        return each;
    }

    Nearest nearest(Kind kind, Index k, const std::vector<double>& rank) {
        requireMemory(context, 12.0 * size() * static_cast<double>(k),
                      "listing " + std::to_string(k) + " nearest frames",
                      "raise the memory limit, or ask for fewer");
        const Layout& sorted = searchLayout(true);
        Question question = aboutAll(kind, sorted, rank, k);
        for (std::size_t at = 0; at < rank.size(); ++at)
            question.numbers[at] = rank[sorted.order[at]];
        Nearest found = noneFound(size(), k);
        findNearest(question, sorted, context, delegate(), found);
        return found;
    }

    void againstPoints(const double* points, Index count, const TakeRow& take) {
        crossTable(*dist, dist->packPoints(points, count, context), layout(Plan::Tiles, true).block,
                   context, take);
    }
};

ClusterPairs::ClusterPairs(DistPtr dist, Context context, PairOptions options)
    : state_(new State{std::move(dist), std::move(context), std::move(options), {}, {}, {}, {}}) {
    State& state = *state_;
    if (!state.dist) throw InputError("no metric was given");
    threadCount(state.context);
    if (state.options.frames.empty()) state.options.frames = upTo(state.dist->size());
    checkFrames(state.options.frames, state.dist->size());
    if (size() > std::numeric_limits<std::int32_t>::max())
        throw InputError("there are more than 2^31 - 1 frames");
    if (const auto& matrix = state.options.matrix) {
        if (matrix->size() != size()) {
            throw InputError("the distance matrix is of " + std::to_string(matrix->size()) +
                             " frames, not of these " + std::to_string(size()) +
                             ": compute it again");
        }
        state.stored = precomputed(matrix);
    } else if (auto own = matrixOf(*state.dist); own && state.options.frames == upTo(own->size())) {
        state.options.matrix = std::move(own);
        state.stored = state.dist;
    }
}

ClusterPairs::~ClusterPairs() = default;

Index ClusterPairs::size() const {
    return state_->size();
}

const Context& ClusterPairs::context() const {
    return state_->context;
}

const ClusterDist& ClusterPairs::dist() const {
    return *state_->dist;
}

const std::vector<Index>& ClusterPairs::frames() const {
    return state_->options.frames;
}

std::shared_ptr<const ClusterMatrix> ClusterPairs::matrix() {
    state_->keepMatrix();
    return state_->options.matrix;
}

ClusterMatrix ClusterPairs::workingMatrix() {
    return state_->computeMatrix();
}

std::unique_ptr<Neighbors> ClusterPairs::within(double cutoff) {
    reachBelow(cutoff);
    const Shells* known =
        state_->shells && state_->shells->has(cutoff) ? state_->shells.get() : nullptr;
    if (!known) state_->searchLayout(false);
    // What the sweep, the lists' index and the algorithm hold for each frame.
    const double beside = size() * (160.0 + 64 * threadCount(context()));
    return findNeighbors(cutoff, known ? known->layout() : state_->cached, state_->room() - beside,
                         context(), state_->delegate(), known);
}

void ClusterPairs::expect(std::vector<double> cutoffs) {
    for (const double cutoff : cutoffs) reachBelow(cutoff);
    std::sort(cutoffs.begin(), cutoffs.end());
    cutoffs.erase(std::unique(cutoffs.begin(), cutoffs.end()), cutoffs.end());
    State& state = *state_;
    state.shells.reset();
    if (state.delegate()) return;
    for (; cutoffs.size() > 1 && !state.shells; cutoffs.resize(cutoffs.size() / 2)) {
        state.searchLayout(false);
        // The rest is for one cutoff's lists, and for the caller.
        state.shells = Shells::find(cutoffs, state.cached, state.room() / 2, context());
    }
}

std::vector<std::vector<Index>> ClusterPairs::countWithin(const std::vector<double>& radii) {
    if (radii.empty()) return {};
    return state_->sums(Kind::Count, radii);
}

std::vector<double> ClusterPairs::gaussianDensity(double width) {
    if (!(width > 0)) throw InputError("the width of a Gaussian density must be positive");
    const auto sums = state_->sums(Kind::Gaussian, {width});
    std::vector<double> density(size());
    for (Index frame = 0; frame < size(); ++frame)
        density[frame] = 0x1p-32 * static_cast<double>(sums[0][frame]);
    return density;
}

Nearest ClusterPairs::nearest(Index k) {
    if (k < 1) throw InputError("the number of nearest frames must be at least 1");
    return state_->nearest(Kind::Nearest, k, {});
}

Nearest ClusterPairs::nearestHigher(const std::vector<double>& rank) {
    checkOneEach(rank, size(), "rank");
    return state_->nearest(Kind::Higher, 1, rank);
}

Edge ClusterPairs::farthest() {
    if (size() < 2) throw InputError("the farthest pair needs at least two frames");
    const Layout& layout = state_->layout(Plan::Tiles);
    Edge best{0, 0, -1};
    sweep(State::aboutAll(Kind::Farthest, layout), layout, context(), state_->delegate(),
          [&](std::string_view records) {
              for (Reader in(records); !in.empty();) {
                  const Edge edge{in.below(size()), in.below(size()), in.get<float>()};
                  if (farther(edge, best)) best = edge;
              }
          });
    return best;
}

std::vector<Edge> ClusterPairs::spanningTree(const std::vector<float>& core) {
    if (!core.empty()) checkOneEach(core, size(), "core distance");
    requireMemory(context(), 200.0 * size(), "the spanning tree");
    const Layout& layout = state_->searchLayout(true);
    return findSpanningTree(core, layout, context(), state_->delegate());
}

Nearest ClusterPairs::nearestCentre(const double* points, Index count) {
    Nearest found = noneFound(size(), 1);
    std::vector<std::int32_t> centres(size(),
                                      -1);  // as wide as a float, so that the loop vectorises
    state_->againstPoints(
        points, count, [&](Index centre, Index first, Index length, const float* distances) {
            float* best = &found.distances[first];
            std::int32_t* which = &centres[first];
            for (Index i = 0; i < length; ++i) {
                const std::int32_t nearer = -static_cast<std::int32_t>(distances[i] < best[i]);
                which[i] = (which[i] & ~nearer) | (static_cast<std::int32_t>(centre) & nearer);
                best[i] = distances[i] < best[i] ? distances[i] : best[i];
            }
        });
    std::copy(centres.begin(), centres.end(), found.frames.begin());
    return found;
}

std::vector<float> ClusterPairs::toCentres(const double* points, Index count) {
    requireMemory(context(), 4.0 * size() * static_cast<double>(count),
                  "the distances to every centre");
    std::vector<float> table(size() * count);
    state_->againstPoints(points, count,
                          [&](Index centre, Index first, Index length, const float* distances) {
                              for (Index i = 0; i < length; ++i)
                                  table[(first + i) * count + centre] = distances[i];
                          });
    return table;
}

Block ClusterPairs::pack(const std::vector<Index>& some) const {
    checkFrames(some, size());
    // A large block takes the place of the layout, rather than doubling it.
    if (4 * static_cast<Index>(some.size()) > size()) state_->cached.reset();
    if (state_->stored) return state_->stored->pack(some, context());
    std::vector<Index> own(some.size());
    for (std::size_t i = 0; i < some.size(); ++i) own[i] = frames()[some[i]];
    return dist().pack(own, context());
}

const ClusterDist& ClusterPairs::tiles() const {
    return state_->stored ? *state_->stored : dist();
}

std::vector<float> ClusterPairs::between(const std::vector<Index>& rows,
                                         const std::vector<Index>& columns) const {
    requireMemory(context(), 4.0 * rows.size() * columns.size(), "a table of distances");
    std::vector<float> table(rows.size() * columns.size());
    crossTable(tiles(), pack(rows), pack(columns), context(),
               [&](Index row, Index first, Index length, const float* distances) {
                   std::copy_n(distances, length, &table[row * columns.size() + first]);
               });
    return table;
}

std::string ClusterPairs::work(const std::string& question, Index task) {
    std::unique_lock<std::mutex> lock(state_->working);
    const Layout& layout = state_->layout(planOf(question));
    const auto held = state_->cached;
    lock.unlock();
    const Question decoded = decode(question, layout);
    if (decoded.kind == Kind::Matrix) return matrixTask(task, layout, context());
    return sweepTask(decoded, task, layout, context());
}

}  // namespace pyclust
