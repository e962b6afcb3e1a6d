#include "pyclust/assign.h"

#include <algorithm>
#include <cmath>
#include <string>

#include "summary/groups.h"
#include "summary/source.h"

namespace pyclust {

using namespace summary;

namespace {

using PointReader = std::function<void(Index item, double* out)>;

void check(const ClusterDist& dist, const Centres& centres) {
    if (centres.points.size() != centres.reach.size() * dist.dimension()) {
        throw InputError("the new frames have " + std::to_string(dist.dimension()) +
                         " numbers each, but the " + std::to_string(centres.reach.size()) +
                         " centres have " + std::to_string(centres.points.size()) +
                         " in all: use the atoms or columns that were clustered");
    }
    if (!std::all_of(centres.reach.begin(), centres.reach.end(), [](double r) { return r >= 0; })) {
        throw InputError("the reach of a cluster must be a number that is not negative");
    }
}

struct Choice {
    Index centre = kNoise;
    float distance = std::numeric_limits<float>::infinity();
};

// A cluster's farthest member lies exactly at its reach, which was measured in double precision.
// So whatever the kernel's rounding could put on either side is measured that way too.
double doubt(double reach) {
    return 1e-4 * reach + 1e-3;
}

Assignment assignAll(const Source& source, Index count, const PointReader& read,
                     const Centres& centres) {
    const ClusterDist& dist = source.kernel;
    check(dist, centres);
    if (!dist.hasCentroids()) {
        throw InputError(
            "a distance matrix cannot place new frames: cluster coordinates or features");
    }
    const auto clusters = static_cast<Index>(centres.reach.size());
    const auto exactly = [&](Index item, Index centre) {
        std::vector<double> point(dist.dimension());
        read(item, point.data());
        return dist.distance(point.data(), &centres.points[centre * dist.dimension()]);
    };
    std::vector<Choice> nearest(count), fitting(count);
    const auto visit = [&](Index item, Index first, const float* distances, Index width) {
        for (Index centre = first; centre < first + width; ++centre) {
            const float distance = distances[centre - first];
            if (distance >= fitting[item].distance) continue;
            if (distance < nearest[item].distance) nearest[item] = {centre, distance};
            const double reach = centres.reach[centre];
            const bool close = std::abs(distance - reach) < doubt(reach);
            if ((close ? exactly(item, centre) : distance) <= reach)
                fitting[item] = {centre, distance};
        }
    };
    Meter meter(source.context, "assigning", static_cast<double>(count * clusters));
    forEachRow(source, singletons(count).members, pointSource(dist, centres.points, source.context),
               singletons(clusters).members, meter, visit);

    Assignment result{Labels(count), std::vector(count, kInfinity)};
    for (Index item = 0; item < count; ++item) {
        result.labels[item] = fitting[item].centre;
        result.distances[item] = (fitting[item].centre >= 0 ? fitting : nearest)[item].distance;
    }
    return result;
}

}  // namespace

Assignment assign(const ClusterDist& dist, const Centres& centres, const Context& context) {
    const auto read = [&](Index frame, double* out) { dist.point(frame, out); };
    return assignAll(frameSource(dist, context), dist.size(), read, centres);
}

Assignment assign(const ClusterDist& dist, const Frames& frames, const Centres& centres,
                  const Context& context) {
    if (frames.width() != dist.dimension()) {
        throw InputError("the new frames have " + std::to_string(frames.width()) +
                         " numbers each, and the clustered ones " +
                         std::to_string(dist.dimension()));
    }
    if (frames.size() > 0) frames.check();
    const auto read = [&](Index frame, double* out) { frames.row(frame, out); };
    return assignAll(pointSource(dist, frames, context), frames.size(), read, centres);
}

}  // namespace pyclust
