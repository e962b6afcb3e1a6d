// The best superposition of two structures, one pair at a time and in double.
#pragma once

#include <optional>
#include <vector>

#include "metric/kernel/kernels.h"
#include "pyclust/context.h"

namespace pyclust {

/// Atom weights that sum to 1. Empty `given` means equal ones. Throws InputError for bad ones.
std::vector<double> unitWeights(const std::vector<double>& given, Index atoms);

/// `weights` are from unitWeights().
kernel::Moments momentsOf(const double* a, const double* b, const std::vector<double>& weights);

/// The RMSD after the best fit, unless the moments alone give too few of its digits.
std::optional<double> fittedRmsd(const kernel::Moments& moments);

/// The rigid motion that takes one structure closest to another.
class Fit {
public:
    explicit Fit(const kernel::Moments& moments);
    Fit(const double* moving, const double* target, const std::vector<double>& weights)
        : Fit(momentsOf(moving, target, weights)) {}

    /// Moves `atoms` atoms onto the target or, if `centred`, onto the target moved to the origin.
    /// `out` may be `in`.
    void apply(const double* in, Index atoms, double* out, bool centred = false) const;

    /// The RMSD after this motion under other weights, unless their moments give too few digits.
    std::optional<double> rmsd(const kernel::Moments& measured) const;

private:
    kernel::Moments moments_;
    double rotation_[3][3];
};

/// RMSD as the structures lie.
double plainRmsd(const double* a, const double* b, const std::vector<double>& weights);

/// RMSD after the best fit.
double fittedRmsd(const double* a, const double* b, const std::vector<double>& weights);

}  // namespace pyclust
