// Checks of parameters, and bookkeeping of labels, that the algorithms share.
#pragma once

#include <algorithm>
#include <limits>
#include <string>
#include <vector>

#include "pyclust/algorithm.h"

namespace pyclust {

inline constexpr float kFar = std::numeric_limits<float>::infinity();

template <typename Container>
Index sizeOf(const Container& container) {
    return static_cast<Index>(container.size());
}

// Each of these throws InputError. `what` begins the message: "the cutoff".

void requirePositive(double value, const std::string& what);
void requireNotNegative(double value, const std::string& what);
void requireFinite(const std::vector<double>& values, const std::string& what);
void requireAtLeast(Index value, Index least, const std::string& what);
void requireVariant(Variant given, Variant other, const std::string& method);
void requireFrames(Index clusters, Index frames);
void requireCentroids(bool hasCentroids, const std::string& method);
void requireOneEach(Index values, Index frames, const std::string& what);

/// The cutoff to hand to ClusterPairs, which rounds it to float. cpptraj does not round.
double cutoffFor(Variant variant, double cutoff);

/// 0, 1, ..., count - 1.
std::vector<Index> sequence(Index count);

/// The frames by rising key, ties by frame.
template <typename Key>
std::vector<Index> orderBy(const std::vector<Key>& keys) {
    std::vector<Index> order = sequence(sizeOf(keys));
    std::stable_sort(order.begin(), order.end(),
                     [&](Index a, Index b) { return keys[a] < keys[b]; });
    return order;
}

/// Closes the gaps in the labels, keeping their order. Returns the old label of each cluster.
std::vector<Index> compact(Labels& labels);

/// The caller's labels, checked and without gaps.
Labels checkedLabels(Labels labels, Index frames);

/// The size of each cluster, up to the largest label.
std::vector<Index> clusterSizes(const Labels& labels);

/// Numbers the clusters by falling size, keeping the order of equals.
void sortBySize(Labels& labels);

}  // namespace pyclust
