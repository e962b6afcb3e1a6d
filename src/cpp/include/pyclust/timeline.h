// Timeline: the clusters that a trajectory passes through.
#pragma once

#include <vector>

#include "pyclust/context.h"

namespace pyclust {

/// Row-major parts x clusters.
struct PartCounts {
    std::vector<Index> counts;
    std::vector<Index> first;  ///< the first frame, counted from the part's start; -1 for none
};

/// A visit is an unbroken stay in one cluster. For each cluster, in frames; 0 without a visit.
struct Lifetimes {
    std::vector<Index> visits, longest;
    std::vector<double> mean;
};

/// The entries of a sparse matrix that are not 0, sorted by `from` and then `to`.
struct Transitions {
    std::vector<Index> from, to, counts;
};

/// Labels in time order, in one or more parts: runs, or any other split. No visit or transition
/// spans two parts. Tables have columns for the first `clusters` clusters, so that they stay small.
class Timeline {
public:
    /// `starts` holds the first frame of each part and must not fall; a leading 0 may be left out.
    explicit Timeline(Labels labels, std::vector<Index> starts = {}, Context context = {});

    /// One more than the largest label.
    Index clusterCount() const { return clusterCount_; }
    Index partCount() const { return static_cast<Index>(bounds_.size()) - 1; }

    /// The population of each cluster in each part.
    PartCounts parts(Index clusters) const;

    /// A row for each of `frames`, which must not fall: each cluster's population from the start of
    /// that frame's part up to and including the frame.
    std::vector<Index> populations(const std::vector<Index>& frames, Index clusters) const;

    /// How many different clusters each `window` frames hold. Windows start afresh in each part,
    /// whose last may be shorter. Noise is not a cluster.
    std::vector<Index> seen(Index window) const;

    Lifetimes lifetimes() const;

    /// How often a frame in one cluster is followed, `lag` frames later, by one in another or the
    /// same. Pairs with noise are left out.
    Transitions transitions(Index lag = 1) const;

private:
    void requireTable(Index rows, Index clusters) const;

    Labels labels_;
    std::vector<Index> bounds_;
    Index clusterCount_ = 0;
    Context context_;
};

}  // namespace pyclust
