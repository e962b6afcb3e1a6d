#include "pyclust/dist.h"

#include <algorithm>
#include <string>

#include "metric/bound.h"
#include "pyclust/frames.h"
#include "support/memory.h"
#include "support/parallel.h"

namespace pyclust {
namespace {

/// Packs `count` points; pointOf(i, buffer) gives the i-th, in the buffer or elsewhere.
template <typename PointOf>
Block packEach(const ClusterDist& dist, Index count, const Context& context, PointOf pointOf) {
    constexpr Index kPanelsInTask = 8;
    const Index panels = panelsFor(count), tasks = (panels + kPanelsInTask - 1) / kPanelsInTask;
    requireMemory(context, static_cast<double>(panels) * dist.panelBytes(),
                  "a working copy of " + std::to_string(count) + " frames",
                  "raise the memory limit, or take fewer frames or atoms");
    Block block(count, dist.panelBytes());
    parallelFor(context, tasks > 16 ? "packing frames" : nullptr, tasks, [&](Index task, int) {
        std::vector<double> buffer(dist.dimension());
        const Index end = std::min(panels, (task + 1) * kPanelsInTask) * kPanel;
        for (Index i = task * kPanelsInTask * kPanel; i < end; ++i) {
            dist.packLane(pointOf(std::min(i, count - 1), buffer.data()), i % kPanel,
                          block.panel(i / kPanel));
        }
    });
    return block;
}

void checkFrames(const Index* frames, Index count, Index size) {
    for (Index i = 0; i < count; ++i) {
        if (frames[i] >= 0 && frames[i] < size) continue;
        throw InputError("there is no frame " + std::to_string(frames[i]) + " among " +
                         std::to_string(size) + " frames, which count from 0");
    }
}

}  // namespace

Block::Block(Index frames, std::size_t panelBytes)
    : size_(frames), stride_(panelBytes), data_(allocate(panelsFor(frames) * panelBytes)) {}

Block ClusterDist::pack(const std::vector<Index>& frames, const Context& context) const {
    checkFrames(frames.data(), frames.size(), size());
    return packEach(*this, frames.size(), context, [&](Index i, double* buffer) {
        point(frames[i], buffer);
        return buffer;
    });
}

Block ClusterDist::packPoints(const double* points, Index count, const Context& context) const {
    const Index width = dimension();
    if (count > 0) Frames(points, count, width).check();
    return packEach(*this, count, context, [&](Index i, double*) { return points + i * width; });
}

void ClusterDist::tileRows(const std::byte* rows, std::uint16_t, const std::byte* columns,
                           float* out) const {
    tile({rows, 1, 0}, {columns, 1, 0}, out, kPanel);
}

void ClusterDist::mean(const double* sum, Index count, double* out) const {
    for (Index i = 0; i < dimension(); ++i) out[i] = sum[i] / static_cast<double>(count);
}

std::vector<double> ClusterDist::centroid(const Index* frames, Index count) const {
    if (count < 1) throw InputError("a centroid needs at least one frame");
    checkFrames(frames, count, size());
    std::vector<double> sum(sumSize()), buffer(dimension());
    for (Index i = 0; i < count; ++i) {
        if (i % 1024 == 1023) heartbeat();
        point(frames[i], buffer.data());
        add(buffer.data(), 1, sum.data());
    }
    mean(sum.data(), count, buffer.data());
    return buffer;
}

std::unique_ptr<LowerBound> ClusterDist::lowerBound(const Context&) const {
    return nullptr;
}

}  // namespace pyclust
