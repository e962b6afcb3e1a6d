#include "cluster/common.h"

#include <cmath>
#include <numeric>
#include <sstream>

namespace pyclust {
namespace {

[[noreturn]] void refuse(const std::string& what, const char* rule, double value) {
    std::ostringstream message;
    message << what << " must be " << rule << ", not " << value;
    throw InputError(message.str());
}

}  // namespace

void requirePositive(double value, const std::string& what) {
    if (!(value > 0) || !std::isfinite(value)) refuse(what, "a positive number", value);
}

void requireNotNegative(double value, const std::string& what) {
    if (!(value >= 0)) refuse(what, "0 or more", value);
}

void requireFinite(const std::vector<double>& values, const std::string& what) {
    for (const double value : values) {
        if (!std::isfinite(value)) refuse(what, "finite numbers", value);
    }
}

void requireAtLeast(Index value, Index least, const std::string& what) {
    if (value >= least) return;
    throw InputError(what + " must be at least " + std::to_string(least) + ", not " +
                     std::to_string(value));
}

void requireVariant(Variant given, Variant other, const std::string& method) {
    if (given == Variant::Standard || given == other) return;
    throw InputError("the variant of " + method + " must be 'standard' or " +
                     (other == Variant::Cpptraj ? "'cpptraj'" : "'gromacs'"));
}

void requireFrames(Index clusters, Index frames) {
    if (clusters <= frames) return;
    throw InputError("cannot make " + std::to_string(clusters) + " clusters of " +
                     std::to_string(frames) + (frames == 1 ? " frame" : " frames") +
                     ": ask for fewer clusters");
}

void requireCentroids(bool hasCentroids, const std::string& method) {
    if (hasCentroids) return;
    throw InputError(method +
                     " averages frames, which a matrix of distances does not allow: give it "
                     "coordinates or features, or choose another method");
}

void requireOneEach(Index values, Index frames, const std::string& what) {
    if (values == frames) return;
    throw InputError("there are " + std::to_string(values) + " " + what + " for " +
                     std::to_string(frames) + " frames: give one for each frame");
}

double cutoffFor(Variant variant, double cutoff) {
    const auto rounded = static_cast<float>(cutoff);
    return variant == Variant::Cpptraj && rounded < cutoff ? std::nextafter(rounded, kFar) : cutoff;
}

std::vector<Index> sequence(Index count) {
    std::vector<Index> values(count);
    std::iota(values.begin(), values.end(), Index{0});
    return values;
}

std::vector<Index> compact(Labels& labels) {
    std::vector<Index> used;
    for (const Index label : labels) {
        if (label != kNoise && (used.empty() || used.back() != label)) used.push_back(label);
    }
    std::sort(used.begin(), used.end());
    used.erase(std::unique(used.begin(), used.end()), used.end());
    for (Index& label : labels) {
        if (label == kNoise) continue;
        label = std::lower_bound(used.begin(), used.end(), label) - used.begin();
    }
    return used;
}

Labels checkedLabels(Labels labels, Index frames) {
    requireOneEach(sizeOf(labels), frames, "labels");
    if (frames > 0)
        requireAtLeast(*std::min_element(labels.begin(), labels.end()), kNoise, "a label");
    compact(labels);
    return labels;
}

std::vector<Index> clusterSizes(const Labels& labels) {
    std::vector<Index> sizes;
    for (const Index label : labels) {
        if (label >= sizeOf(sizes)) sizes.resize(label + 1);
        if (label != kNoise) ++sizes[label];
    }
    return sizes;
}

void sortBySize(Labels& labels) {
    std::vector<Index> keys = clusterSizes(labels);
    for (Index& key : keys) key = -key;
    const std::vector<Index> places = orderBy(orderBy(keys));
    for (Index& label : labels) {
        if (label != kNoise) label = places[label];
    }
}

}  // namespace pyclust
