#include "pairs/layout.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <string>
#include <utility>

#include "support/memory.h"
#include "support/parallel.h"

namespace pyclust {
namespace {

double bytesFor(const ClusterDist& dist, Index frames, bool sketched) {
    const double packed = static_cast<double>(dist.panelBytes()) / kPanel;
    return frames * (packed + 32 + (sketched ? std::min(6 * std::sqrt(packed), 530.0) : 0));
}

}  // namespace

Layout::Layout(const ClusterDist& source, const std::vector<Index>& frames, Plan wanted,
               const Context& context)
    : dist(source), plan(wanted), order(frames.size()) {
    requireMemory(context, bytesFor(dist, size(), plan == Plan::Pruned),
                  "searching " + std::to_string(size()) + " frames",
                  "raise the memory limit, or take fewer frames or atoms");
    std::iota(order.begin(), order.end(), Index{0});
    const FeatureSpace* space = plan == Plan::Tree ? dist.featureSpace() : nullptr;
    if (space) sortAsTree(dist, frames, order, context);
    if (auto bound = plan == Plan::Pruned ? dist.lowerBound(context) : nullptr) {
        pruner = boundPruner(dist, frames, std::move(bound), order, context);
    }
    std::vector<Index> sorted(order.size());
    for (Index at = 0; at < size(); ++at) sorted[at] = frames[order[at]];
    block = dist.pack(sorted, context);
    if (space) pruner = treePruner(*space, block);
}

std::vector<Mask> Layout::masks(const std::vector<char>& chosen) const {
    std::vector<Mask> all(panelCount());
    for (Index at = 0; at < size(); ++at) {
        if (chosen.empty() || chosen[order[at]]) all[at / kPanel] |= 1 << at % kPanel;
    }
    return all;
}

double Layout::bytes() const {
    return bytesFor(dist, size(), plan == Plan::Pruned);
}

void sortByHalving(std::vector<Index>& order, const Context& context,
                   const std::function<Index(const Index*, Index, float*)>& key) {
    using Piece = std::pair<Index, Index>;  // start and count
    const auto split = [&](Piece piece) {
        Index* places = &order[piece.first];
        std::vector<float> keys(piece.second);
        const Index low = kPanel * key(places, piece.second, keys.data());
        std::vector<std::pair<float, std::int32_t>> keyed(piece.second);
        for (Index i = 0; i < piece.second; ++i)
            keyed[i] = {keys[i], static_cast<std::int32_t>(places[i])};
        std::nth_element(keyed.begin(), keyed.begin() + low, keyed.end(),
                         [](const auto& a, const auto& b) { return a.first < b.first; });
        for (Index i = 0; i < piece.second; ++i) places[i] = keyed[i].second;
        return std::pair<Piece, Piece>{{piece.first, low}, {piece.first + low, piece.second - low}};
    };
    const std::function<void(Piece)> finish = [&](Piece piece) {
        if (piece.second <= kPanel) return;
        const auto [low, high] = split(piece);
        finish(low);
        finish(high);
    };
    // Large pieces go level by level, so that the threads share them.
    for (std::vector<Piece> pieces{{0, order.size()}}; !pieces.empty();) {
        std::vector<Piece> next(2 * pieces.size());
        parallelFor(context, "sorting frames", pieces.size(), [&](Index i, int) {
            if (pieces[i].second <= 4096) return finish(pieces[i]);
            std::tie(next[2 * i], next[2 * i + 1]) = split(pieces[i]);
        });
        next.erase(std::remove(next.begin(), next.end(), Piece{}), next.end());
        pieces = std::move(next);
    }
}

}  // namespace pyclust
