// ClusterPairs: the questions that an algorithm may ask about distances.
#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "pyclust/dist.h"
#include "pyclust/matrix.h"

namespace pyclust {

/// Where answers come from. Every route gives the same answers.
enum class Route {
    Auto,    ///< the fastest that fits the memory
    Matrix,  ///< a matrix in memory
    Mapped,  ///< a matrix in a temporary file
    Tiles,   ///< every pair recomputed
    Pruned,  ///< recomputed, but for pairs that a lower bound rules out (as Tiles without one)
    Tree,    ///< a k-d tree (as Tiles for anything but features)
};

/// Runs the parts of a long search elsewhere, or recalls them from an earlier run. For each task it
/// must call `deliver` once, from the calling thread and in any order, with the task's number and
/// what ClusterPairs::work(question, task) gives on an equal ClusterPairs.
using Delegate = std::function<void(const std::string& question, Index tasks,
                                    const std::function<void(Index, const std::string&)>& deliver)>;

struct PairOptions {
    /// The metric's frames that take part, such as a sieve's. Empty means all.
    std::vector<Index> frames;

    /// Their distances, if already known.
    std::shared_ptr<const ClusterMatrix> matrix;

    Route route = Route::Auto;

    /// A folder for a matrix that does not fit in memory. Without one, that is an InputError.
    std::string scratch;

    Delegate delegate;
};

/// For each frame, `k` others, nearest first and ties to the lowest: row-major size() x k.
struct Nearest {
    Index k = 0;
    std::vector<Index> frames;     ///< -1 where there is none
    std::vector<float> distances;  ///< infinity where there is none
};

struct Edge {
    Index a, b;  ///< a < b
    float length;
};

/// Who lies strictly within a cutoff of whom; a frame is not its own neighbour. The relation is
/// stored if it fits the memory, and recomputed if not. It must not outlive its ClusterPairs.
class Neighbors {
public:
    virtual ~Neighbors() = default;

    /// The number of neighbours of each frame.
    virtual const std::vector<Index>& counts() const = 0;

    /// Calls visit(frame, its neighbours in no set order) for each of `frames` in turn, on the
    /// calling thread. One call with many frames is much faster than many calls. `visit` must not
    /// change the pool.
    virtual void forEach(const std::vector<Index>& frames,
                         const std::function<void(Index, const std::vector<Index>&)>& visit) = 0;

    /// Takes `frames` out of the pool, which starts with every frame. From then on they are no
    /// one's neighbours in counts() or forEach(). Their own counts go on falling with the pool if
    /// `keepCounting`, and mean nothing otherwise.
    virtual void remove(const std::vector<Index>& frames, bool keepCounting = false) = 0;

    /// Puts every frame back in the pool.
    virtual void reset() = 0;

    /// For each frame with `chosen` set, the lowest frame that it is joined to by a chain of chosen
    /// neighbours; kNoise for the others. The pool plays no part.
    virtual Labels components(const std::vector<char>& chosen) = 0;
};

/// Answers questions about the distances among some frames, which it numbers from 0 to size() - 1.
/// A pair is within a cutoff if its float distance is strictly below the cutoff rounded to float.
/// Ask one question at a time; each runs in parallel. Those that cannot fit the context's memory
/// throw InputError before they start.
class ClusterPairs {
public:
    explicit ClusterPairs(std::shared_ptr<const ClusterDist> dist, Context context = {},
                          PairOptions options = {});
    ~ClusterPairs();

    Index size() const;
    const Context& context() const;
    const ClusterDist& dist() const;

    /// The frame of dist() behind each of these frames.
    const std::vector<Index>& frames() const;

    /// The whole matrix. It is kept, and answers later questions.
    std::shared_ptr<const ClusterMatrix> matrix();

    /// The whole matrix for the caller to overwrite: computed afresh, or copied if one is kept.
    ClusterMatrix workingMatrix();

    /// Who lies within `cutoff`.
    std::unique_ptr<Neighbors> within(double cutoff);

    /// Makes one pass that answers within() for all of `cutoffs`, until the next call; an empty
    /// list frees it. Where memory is short, or there is a delegate, it serves only the least or
    /// none.
    void expect(std::vector<double> cutoffs);

    /// For each radius, how many other frames lie within it of each frame. One pass serves all.
    std::vector<std::vector<Index>> countWithin(const std::vector<double>& radii);

    /// For each frame, the sum over the others of exp(-(d / width)^2), each term rounded to 2^-32.
    std::vector<double> gaussianDensity(double width);

    /// The k nearest other frames.
    Nearest nearest(Index k);

    /// The nearest frame of strictly higher rank.
    Nearest nearestHigher(const std::vector<double>& rank);

    /// The two frames farthest apart; of equal pairs, the first in the matrix. Needs two frames.
    Edge farthest();

    /// The minimum spanning tree, sorted by (length, a, b), which is also how ties are settled.
    /// With `core`, an edge is as long as the largest of its distance, core[a] and core[b].
    std::vector<Edge> spanningTree(const std::vector<float>& core = {});

    /// The nearest of `count` points to each frame (k is 1; `frames` then holds points' numbers).
    Nearest nearestCentre(const double* points, Index count);

    /// The distance of each frame to each of `count` points: row-major size() x count.
    std::vector<float> toCentres(const double* points, Index count);

    /// Packs some of the frames for tile(), which serves sums that no question above gives.
    Block pack(const std::vector<Index>& frames) const;

    /// What to call tile() on with blocks from pack(): dist(), or a kept matrix. Blocks packed
    /// before a call of matrix() are void after it.
    const ClusterDist& tiles() const;

    /// The distance of each of `rows` to each of `columns`, row-major.
    std::vector<float> between(const std::vector<Index>& rows,
                               const std::vector<Index>& columns) const;

    /// Does one task that another ClusterPairs gave its Delegate. Many threads may do so at once.
    std::string work(const std::string& question, Index task);

private:
    struct State;
    std::unique_ptr<State> state_;
};

}  // namespace pyclust
