#include "metric/structures.h"

#include <algorithm>
#include <cmath>

namespace pyclust {

StructureDist::StructureDist(Frames frames, const std::vector<double>& weights)
    : frames_(std::move(frames)) {
    if (frames_.width() % 3 != 0) throw InputError("coordinates need x, y and z for each atom");
    frames_.check();
    weights_ = unitWeights(weights, atoms());
    instructionSet();  // refuses a bad PYCLUST_ISA before any work
}

void StructureDist::align(const double* point, const double* sum, double* out) const {
    Fit(point, sum, weights_).apply(point, atoms(), out, true);
}

void StructureDist::add(const double* point, double sign, double* sum) const {
    const Index width = dimension();
    double* aligned = scratch<StructureDist>(width);
    align(point, sum, aligned);
    for (Index i = 0; i < width; ++i) sum[i] += sign * aligned[i];
}

std::vector<Index> evenSample(Index size, Index most) {
    std::vector<Index> sample(std::min(size, most));
    const auto count = static_cast<Index>(sample.size());
    for (Index i = 0; i < count; ++i) sample[i] = i * size / count;
    return sample;
}

std::vector<double> meanStructure(const Frames& frames, const std::vector<double>& weights) {
    const std::vector<Index> sample = evenSample(frames.size(), 256);
    std::vector<double> sum(frames.width()), point(frames.width());
    for (const Index frame : sample) {
        frames.row(frame, point.data());
        Fit(point.data(), sum.data(), weights)
            .apply(point.data(), weights.size(), point.data(), true);
        for (Index i = 0; i < frames.width(); ++i) sum[i] += point[i];
    }
    for (double& value : sum) value /= static_cast<double>(sample.size());
    return sum;
}

void writeRoots(const double* sums, double scale, kernel::Mask mask, float* out, Index stride) {
    for (int r = 0; r < kPanel; ++r) {
        if (!(mask >> r & 1)) continue;
        for (int c = 0; c < kPanel; ++c) {
            out[r * stride + c] = std::sqrt(static_cast<float>(scale * sums[r * kPanel + c]));
        }
    }
}

}  // namespace pyclust
