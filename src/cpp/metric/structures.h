// What the metrics on coordinates share.
#pragma once

#include <utility>
#include <vector>

#include "metric/fit.h"
#include "pyclust/metrics.h"

namespace pyclust {

/// A metric whose points are structures, and whose centroid is their fitted average.
class StructureDist : public ClusterDist {
public:
    Index size() const override { return frames_.size(); }
    Index dimension() const override { return frames_.width(); }
    void point(Index frame, double* out) const override { frames_.row(frame, out); }
    void add(const double* point, double sign, double* sum) const override;

protected:
    /// `weights` are as the user gave them.
    StructureDist(Frames frames, const std::vector<double>& weights);

    /// Writes `point` as it is added to the running sum `sum`.
    virtual void align(const double* point, const double* sum, double* out) const;

    Index atoms() const { return frames_.width() / 3; }
    const Frames& frames() const { return frames_; }
    const std::vector<double>& weights() const { return weights_; }

private:
    Frames frames_;
    std::vector<double> weights_;
};

/// A buffer of the calling thread's, valid until it asks again with the same Tag.
template <typename Tag, typename T = double>
T* scratch(Index size) {
    thread_local std::vector<T> buffer;
    if (static_cast<Index>(buffer.size()) < size) buffer.resize(size);
    return buffer.data();
}

/// Up to `most` frames, evenly spread.
std::vector<Index> evenSample(Index size, Index most);

/// The average of a sample of the frames, each fitted onto it, and centred.
std::vector<double> meanStructure(const Frames& frames, const std::vector<double>& weights);

/// out[r * stride + c] = sqrt(scale * sums[r][c]) for the rows in `mask`.
void writeRoots(const double* sums, double scale, kernel::Mask mask, float* out, Index stride);

DistPtr fittedRmsdDist(Frames frames, const std::vector<double>& weights);
DistPtr pairwiseRmsdDist(Frames frames, const RmsdOptions& options);

}  // namespace pyclust
