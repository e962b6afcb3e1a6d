// What a pass can sum up.
#pragma once

#include <array>
#include <functional>
#include <vector>

#include "pyclust/list.h"
#include "summary/pass.h"

namespace pyclust::summary {

/// Distances inside groups.
class OwnSums : public Reducer {
public:
    explicit OwnSums(const Groups& groups);
    void reserve(Index slots) override { slots_.resize(slots); }
    void reduce(const Tile& tile, const float* distances, Index slot) override;
    void merge(const Tile& tile, Index slot) override;

    std::vector<double> sums;     ///< for each position, over the rest of its group
    std::vector<double> squares;  ///< for each group, over its pairs

private:
    struct Slot {
        std::array<double, kChunk> rows, columns, squares;
    };

    const Groups& groups_;
    std::vector<Slot> slots_;
};

/// Each frame's least mean distance to another group.
class NearestGroup : public Reducer {
public:
    explicit NearestGroup(const Groups& groups);
    void reserve(Index slots) override { slots_.resize(slots); }
    void reduce(const Tile& tile, const float* distances, Index slot) override;
    void merge(const Tile& tile, Index slot) override;

    std::vector<double> means;  ///< for each position; infinite if there is no other group

private:
    /// For each frame on one side: its sum over the other side if that is a piece, else its least
    /// mean over the groups there.
    using Side = std::array<double, kChunk>;
    struct Slot {
        Side rows, columns;
    };

    void reduceRows(const Tile& tile, const float* distances, Side& out) const;
    void reduceColumns(const Tile& tile, const float* distances, Side& out) const;
    void mergeSide(const Chunk& chunk, const Chunk& other, const Side& values);

    const Groups& groups_;
    std::vector<double> running_;
    std::vector<Slot> slots_;
};

/// The least, mean or largest distance between every two groups. None is stored.
class Links : public Reducer {
public:
    /// Gets the distances of group `a` to `count` later groups from `first` on, on one thread.
    using Sink = std::function<void(Index a, Index first, const double* distances, Index count)>;

    Links(const Groups& groups, Between between, Sink sink);
    void reserve(Index slots) override { slots_.resize(slots); }
    void reduce(const Tile& tile, const float* distances, Index slot) override;
    void merge(const Tile& tile, Index slot) override;

private:
    const Groups& groups_;
    const Between between_;
    const Sink sink_;
    std::vector<double> pending_;             // the links so far of the group that is in pieces
    std::vector<std::vector<double>> slots_;  // row groups x column groups
};

}  // namespace pyclust::summary
