// What a ClusterList holds, and what its statistics share.
#pragma once

#include <map>
#include <optional>
#include <tuple>
#include <utility>
#include <vector>

#include "pyclust/list.h"
#include "summary/groups.h"
#include "summary/source.h"

namespace pyclust {
namespace summary {

/// Sums of distances inside `groups`: the clusters, or for an estimate random parts of them.
struct Within {
    Groups groups;
    std::vector<double> sums, squares;  ///< as in OwnSums
    Index cap = 0;                      ///< the most frames in a part; 0 if the sums are exact
};

/// The centroid of each group, end to end.
std::vector<double> centroidsOf(const ClusterDist& dist, const Groups& groups,
                                const Context& context);

/// From each frame to the point that its label numbers, in double precision; NaN for noise.
std::vector<double> distancesToOwn(const ClusterDist& dist, const Labels& labels,
                                   const std::vector<double>& points, const Context& context);

/// Whether `pairs` distances are more than the scope allows.
inline bool exceeds(const Scope& scope, double pairs) {
    if (scope.maxPairs < 0) throw InputError("the limit on pairs cannot be negative");
    return scope.maxPairs > 0 && pairs > static_cast<double>(scope.maxPairs);
}

/// Adds up each cluster's distances to the others, as a Links::Sink gets them.
class LinkTotals {
public:
    explicit LinkTotals(const Groups& groups) : groups_(groups), totals_(groups.count()) {}

    void operator()(Index a, Index first, const double* distances, Index count) {
        double total = 0;
        for (Index i = 0; i < count; ++i) {
            total += distances[i];
            totals_[first + i] += distances[i];
        }
        totals_[a] += total;
    }

    /// Writes the mean of each group at its cluster's place.
    void storeMeans(std::vector<double>& means) const {
        const auto others = static_cast<double>(std::max<Index>(groups_.count() - 1, 1));
        for (Index group = 0; group < groups_.count(); ++group) {
            means[groups_.cluster[group]] = totals_[group] / others;
        }
    }

private:
    const Groups& groups_;
    std::vector<double> totals_;
};

}  // namespace summary

struct ClusterList::State {
    std::shared_ptr<ClusterPairs> pairs;
    Labels labels;
    std::vector<Index> given;
    summary::Groups all;                  ///< group i is cluster i
    std::optional<summary::Groups> kept;  ///< without the restored frames, if there are any

    // Kept results. The key `sieved` says that they are over `kept`.
    std::map<std::tuple<bool, Index, std::uint64_t>, summary::Within>
        withins;                                                          ///< sieved, cap, seed
    std::map<bool, std::vector<double>> nearestMeans;                     ///< as in NearestGroup
    std::map<std::pair<bool, Between>, std::vector<double>> separations;  ///< exact ones
    std::vector<double> centroids, centroidDistances;
    std::vector<Index> medoids;  ///< that `centroids` holds, where the metric has no centroids
    bool medoidsEstimated = false;

    const ClusterDist& dist() const { return pairs->dist(); }
    const Context& context() const { return pairs->context(); }
    bool sieved(bool restored) const { return !restored && kept; }
    const summary::Groups& groups(bool restored) const { return sieved(restored) ? *kept : all; }
    summary::Source source(const summary::Groups& groups) const {
        return summary::frameSource(*pairs, groups.members);
    }

    /// The sums inside the clusters that `scope` asks for, computed once.
    const summary::Within& within(const Scope& scope);

    /// The sums inside any groups.
    summary::Within measureWithin(const summary::Groups& groups, const Scope& scope) const;

    /// Fills `withins`, `nearestMeans` and, with `between`, `separations` from all pairs.
    void passOverAll(bool restored, std::optional<Between> between);
};

}  // namespace pyclust
