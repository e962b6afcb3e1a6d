#pragma once

#include <cmath>
#include <string>
#include <vector>

#include "pyclust/context.h"

namespace pyclust {

/// `given`, checked to hold one finite, non-negative value for each of `count` `things`; or, if it
/// is empty, `otherwise` for each.
inline std::vector<double> oneEach(std::vector<double> given, Index count, double otherwise,
                                   const std::string& name, const std::string& things) {
    if (given.empty()) given.assign(count, otherwise);
    if (static_cast<Index>(given.size()) != count) {
        throw InputError("there are " + std::to_string(given.size()) + " " + name + " for " +
                         std::to_string(count) + " " + things + ": give one for each");
    }
    for (const double value : given) {
        if (!(value >= 0 && std::isfinite(value)))
            throw InputError(name + " must be finite and not negative");
    }
    return given;
}

}  // namespace pyclust
