#pragma once

#include "pyclust/metrics.h"

namespace pyclust {

/// precomputed(), for a matrix that needs no checking.
DistPtr lookUp(std::shared_ptr<const ClusterMatrix> matrix);

/// The matrix that `dist` looks distances up in, or null.
std::shared_ptr<const ClusterMatrix> matrixOf(const ClusterDist& dist);

}  // namespace pyclust
