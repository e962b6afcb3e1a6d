// Frames sorted and packed for searching, and what can rule out their pairs.
#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "pairs/bits.h"

namespace pyclust {

/// Some frames of one panel.
struct Rows {
    Index panel;
    Mask mask;
};

/// How far a search looks.
class Reach {
public:
    /// Writes the distance up to which each of `panel`'s frames wants frames of the panels from
    /// `first` to before `last`, and returns those that want any.
    virtual Mask reach(Index panel, Index first, Index last, float* distances) const = 0;

protected:
    ~Reach() = default;
};

/// Rows of one panel that may have a frame of another within their reach.
struct Candidate {
    std::int32_t rowPanel, columnPanel;
    Mask rows;
};

/// Rules out pairs by strict bounds.
class Pruner {
public:
    virtual ~Pruner() = default;

    /// How many column panels to ask find() about at once.
    virtual Index span() const = 0;

    /// Appends the candidates for `rows` among the panels from `first` to before `last`, in order.
    virtual void find(Rows rows, Index first, Index last, const Reach& reach,
                      std::vector<Candidate>& out) const = 0;

    /// A closer look at a candidate: for each row, the columns that may be within its reach.
    /// Returns false, and writes nothing, if it can tell no more than find() did.
    virtual bool screen(const Candidate&, const float* /*reach*/, Mask* /*near*/) const {
        return false;
    }
};

enum class Plan : std::int32_t { Tiles, Pruned, Tree };

/// Frames at *positions*, 16 to a panel. With a pruner, similar frames share a panel.
struct Layout {
    /// `frames` are those of `source` that take part.
    Layout(const ClusterDist& source, const std::vector<Index>& frames, Plan wanted,
           const Context& context);

    Index size() const { return order.size(); }
    Index panelCount() const { return panelsFor(size()); }

    /// For each panel, the lanes that hold frames: all of them, or those with `chosen` set.
    std::vector<Mask> masks(const std::vector<char>& chosen = {}) const;

    /// What it holds, about.
    double bytes() const;

    const ClusterDist& dist;
    Plan plan;
    std::vector<Index> order;  ///< for each position, a place in `frames`
    Block block;
    std::unique_ptr<Pruner> pruner;
};

/// Sorts `order` by splitting it again and again, until each piece is a panel. key(places, count,
/// keys) writes a number for each of some places, and returns how many panels should hold the
/// lowest.
void sortByHalving(std::vector<Index>& order, const Context& context,
                   const std::function<Index(const Index*, Index, float*)>& key);

/// Sorts `order` by the frames' sketches.
std::unique_ptr<Pruner> boundPruner(const ClusterDist& dist, const std::vector<Index>& frames,
                                    std::unique_ptr<LowerBound> bound, std::vector<Index>& order,
                                    const Context& context);

/// Sorts `order` as a k-d tree, which treePruner() builds once the frames are packed in that order.
void sortAsTree(const ClusterDist& dist, const std::vector<Index>& frames,
                std::vector<Index>& order, const Context& context);
std::unique_ptr<Pruner> treePruner(const FeatureSpace& space, const Block& block);

}  // namespace pyclust
