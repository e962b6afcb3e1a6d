#include "pyclust/metrics.h"

#include <cmath>
#include <string>

#include "bindings.h"

namespace pyclust::bindings {
namespace {

using Dist = std::shared_ptr<ClusterDist>;

Dist bound(const DistPtr& dist) {
    return std::const_pointer_cast<ClusterDist>(dist);
}

/// A metric that remembers the call that made it, so that workers can repeat it.
py::object made(const DistPtr& dist, const char* function, const py::object& data,
                const py::dict& options) {
    py::object metric = py::cast(bound(dist));
    metric.attr("recipe") = py::make_tuple(function, data, options);
    return metric;
}

template <typename T>
Frames borrow(const Array<T>& array) {
    if (array.ndim() < 1 || array.shape(0) == 0) throw InputError("there are no frames to work on");
    return Frames(array.data(), array.shape(0), array.size() / array.shape(0), hold(array));
}

Frames toFrames(const py::object& rows) {
    return py::isinstance<py::array_t<float>>(rows) ? borrow(Array<float>(rows))
                                                    : borrow(Array<double>(rows));
}

Norm toNorm(const std::string& name) {
    if (name != "euclidean" && name != "manhattan")
        throw InputError("norm must be 'euclidean' or 'manhattan', not '" + name + "'");
    return name == "euclidean" ? Norm::Euclidean : Norm::Manhattan;
}

std::shared_ptr<ClusterMatrix> borrowMatrix(const Array<float>& values) {
    const Index frames = std::llround(0.5 + std::sqrt(0.25 + 2.0 * values.size()));
    if (values.ndim() != 1 || ClusterMatrix::pairCount(frames) != values.size()) {
        throw InputError("a condensed distance matrix is one row of n (n - 1) / 2 values");
    }
    // Nothing writes to a matrix that Python holds.
    return std::make_shared<ClusterMatrix>(const_cast<float*>(values.data()), frames, hold(values));
}

py::array_t<double> pointsOf(const ClusterDist& dist, const Array<Index>& frames) {
    std::vector<double> points(frames.size() * dist.dimension());
    for (Index i = 0; i < frames.size(); ++i) {
        const Index frame = frames.data()[i];
        if (frame < 0 || frame >= dist.size())
            throw InputError("there is no frame " + std::to_string(frame));
        dist.point(frame, &points[i * dist.dimension()]);
    }
    return toArray(std::move(points), dist.dimension());
}

void bindClasses(py::module_& module) {
    py::class_<ClusterMatrix, std::shared_ptr<ClusterMatrix>>(module, "ClusterMatrix")
        .def(py::init(&borrowMatrix), "condensed"_a)
        .def_property_readonly("size", &ClusterMatrix::size)
        .def_property_readonly("values", [](const py::object& self) {
            const auto& matrix = self.cast<const ClusterMatrix&>();
            return py::array_t<float>(ClusterMatrix::pairCount(matrix.size()), matrix.data(), self);
        });
    py::class_<ClusterDist, Dist>(module, "ClusterDist", py::dynamic_attr())
        .def_property_readonly("size", &ClusterDist::size)
        .def_property_readonly("dimension", &ClusterDist::dimension)
        .def_property_readonly("has_centroids", &ClusterDist::hasCentroids)
        .def("points", pointsOf, "frames"_a)
        .def(
            "centroid",
            [](const ClusterDist& dist, const Array<Index>& frames) {
                return toArray(
                    released([&] { return dist.centroid(frames.data(), frames.size()); }));
            },
            "frames"_a)
        .def(
            "distance",
            [](const ClusterDist& dist, const Array<double>& a, const Array<double>& b) {
                if (a.size() != dist.dimension() || b.size() != a.size())
                    throw InputError("the points do not have the metric's size");
                return dist.distance(a.data(), b.data());
            },
            "a"_a, "b"_a);
}

}  // namespace

void bindMetrics(py::module_& module) {
    bindClasses(module);
    const py::tuple none;
    module.def(
        "rmsd",
        [](const py::object& coordinates, bool fit, const Array<double>& weights,
           const Array<double>& fitWeights, const std::vector<std::vector<Index>>& symmetry) {
            const Frames frames = toFrames(coordinates);
            const RmsdOptions options{fit, toVector(weights), toVector(fitWeights), symmetry};
            return made(released([&] { return rmsd(frames, options); }), "rmsd", coordinates,
                        py::dict("fit"_a = fit, "weights"_a = weights, "fit_weights"_a = fitWeights,
                                 "symmetry"_a = symmetry));
        },
        "coordinates"_a, py::kw_only(), "fit"_a = true, "weights"_a = none, "fit_weights"_a = none,
        "symmetry"_a = none);
    module.def(
        "dme",
        [](const py::object& coordinates) {
            return made(dme(toFrames(coordinates)), "dme", coordinates, {});
        },
        "coordinates"_a);
    module.def(
        "features",
        [](const py::object& rows, const std::string& norm, const Array<double>& weights,
           const Array<double>& periods) {
            return made(
                features(toFrames(rows), toNorm(norm), toVector(weights), toVector(periods)),
                "features", rows,
                py::dict("norm"_a = norm, "weights"_a = weights, "periods"_a = periods));
        },
        "rows"_a, "norm"_a = "euclidean", "weights"_a = none, "periods"_a = none);
    module.def(
        "combined",
        [](const py::list& given, const Array<double>& weights, const std::string& norm) {
            const auto parts = given.cast<std::vector<Dist>>();
            return made(combined({parts.begin(), parts.end()}, toVector(weights), toNorm(norm)),
                        "combined", given, py::dict("weights"_a = weights, "norm"_a = norm));
        },
        "parts"_a, "weights"_a = none, "norm"_a = "euclidean");
    module.def(
        "precomputed",
        [](const std::shared_ptr<ClusterMatrix>& matrix) { return bound(precomputed(matrix)); },
        "matrix"_a, py::call_guard<py::gil_scoped_release>());
    module.def(
        "part_shares",
        [](const ClusterDist& dist, const Array<Index>& frames, const Context& context) {
            std::vector<double> table;
            for (const PartShare& part :
                 released([&] { return partShares(dist, toVector(frames), context); })) {
                table.insert(table.end(), {part.shareMean, part.shareDeviation, part.mean,
                                           part.deviation, part.least, part.most});
            }
            return toArray(std::move(table), 6);
        },
        "dist"_a, "frames"_a, "context"_a);
    module.def(
        "superpose",
        [](const Array<double>& coordinates, const Array<double>& target,
           const Array<double>& weights, const Context& context) {
            if (target.size() == 0 || target.size() != 3 * weights.size())
                throw InputError("a fit needs one weight for each atom");
            const Index count = pointCount(coordinates, target.size());
            std::vector<double> fitted = toVector(coordinates);
            released([&] {
                superpose(fitted.data(), count, target.data(), toVector(weights), context);
            });
            return toArray(std::move(fitted)).attr("reshape")(coordinates.attr("shape"));
        },
        "coordinates"_a, "target"_a, "weights"_a, "context"_a);
}

}  // namespace pyclust::bindings
