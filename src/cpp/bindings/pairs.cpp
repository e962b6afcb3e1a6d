#include "pyclust/pairs.h"

#include <algorithm>
#include <map>
#include <numeric>
#include <string>

#include "bindings.h"

namespace pyclust::bindings {
namespace {

Route toRoute(const std::string& name) {
    static const std::map<std::string, Route> routes{
        {"auto", Route::Auto},   {"matrix", Route::Matrix}, {"mapped", Route::Mapped},
        {"tiles", Route::Tiles}, {"pruned", Route::Pruned}, {"tree", Route::Tree}};
    if (!routes.count(name)) throw InputError("there is no route '" + name + "'");
    return routes.at(name);
}

Delegate toDelegate(const py::object& delegate) {
    if (delegate.is_none()) return {};
    return [run = hold(delegate)](const std::string& question, Index tasks, const auto& deliver) {
        const py::gil_scoped_acquire acquire;
        (*run)(py::bytes(question), tasks,
               py::cpp_function([&](Index task, const std::string& answer) {
                   released([&] { deliver(task, answer); });
               }));
    };
}

py::tuple toTuple(Nearest nearest, Index columns) {
    return py::make_tuple(toArray(std::move(nearest.frames), columns),
                          toArray(std::move(nearest.distances), columns));
}

py::list toList(std::vector<std::vector<Index>> arrays) {
    py::list list;
    for (auto& array : arrays) list.append(toArray(std::move(array)));
    return list;
}

std::vector<std::vector<Index>> neighborLists(ClusterPairs& pairs, double cutoff) {
    std::vector<std::vector<Index>> lists(pairs.size());
    std::vector<Index> all(pairs.size());
    std::iota(all.begin(), all.end(), Index{0});
    pairs.within(cutoff)->forEach(all, [&](Index frame, const std::vector<Index>& others) {
        lists[frame] = others;
        std::sort(lists[frame].begin(), lists[frame].end());
    });
    return lists;
}

py::tuple spanningTree(ClusterPairs& pairs, const Array<float>& core) {
    std::vector<Index> ends;
    std::vector<float> lengths;
    for (const Edge& edge : released([&] { return pairs.spanningTree(toVector(core)); })) {
        ends.insert(ends.end(), {edge.a, edge.b});
        lengths.push_back(edge.length);
    }
    return py::make_tuple(toArray(std::move(ends), 2), toArray(std::move(lengths)));
}

}  // namespace

void bindPairs(py::module_& module) {
    using Pairs = ClusterPairs;
    py::class_<Pairs, std::shared_ptr<Pairs>>(module, "ClusterPairs")
        .def(
            py::init([](const std::shared_ptr<ClusterDist>& dist, const Context& context,
                        const Array<Index>& frames, const std::shared_ptr<ClusterMatrix>& matrix,
                        const std::string& route, const std::string& scratch,
                        const py::object& delegate) {
                return std::make_shared<Pairs>(dist, context,
                                               PairOptions{toVector(frames), matrix, toRoute(route),
                                                           scratch, toDelegate(delegate)});
            }),
            "dist"_a, "context"_a, py::kw_only(), "frames"_a = py::tuple(), "matrix"_a = py::none(),
            "route"_a = "auto", "scratch"_a = "", "delegate"_a = py::none(), py::keep_alive<1, 2>())
        .def_property_readonly("size", &Pairs::size)
        .def_property_readonly("dist", &Pairs::dist)
        .def_property_readonly("context", &Pairs::context)
        .def_property_readonly("frames", [](const Pairs& pairs) { return toArray(pairs.frames()); })
        .def(
            "matrix",
            [](Pairs& pairs) { return std::const_pointer_cast<ClusterMatrix>(pairs.matrix()); },
            py::call_guard<py::gil_scoped_release>())
        .def(
            "expect",
            [](ClusterPairs& self, const Array<double>& cutoffs) {
                auto given = toVector(cutoffs);
                released([&] { self.expect(std::move(given)); });
            },
            "cutoffs"_a)
        .def(
            "neighbors",
            [](Pairs& pairs, double cutoff) {
                return toList(released([&] { return neighborLists(pairs, cutoff); }));
            },
            "cutoff"_a)
        .def(
            "components",
            [](Pairs& pairs, double cutoff, const Array<bool>& chosen) {
                const std::vector<char> flags(chosen.data(), chosen.data() + chosen.size());
                return toArray(released([&] { return pairs.within(cutoff)->components(flags); }));
            },
            "cutoff"_a, "chosen"_a)
        .def(
            "count_within",
            [](Pairs& pairs, const Array<double>& radii) {
                return toList(released([&] { return pairs.countWithin(toVector(radii)); }));
            },
            "radii"_a)
        .def(
            "gaussian_density",
            [](Pairs& pairs, double width) {
                return toArray(released([&] { return pairs.gaussianDensity(width); }));
            },
            "width"_a)
        .def(
            "nearest",
            [](Pairs& pairs, Index k) {
                return toTuple(released([&] { return pairs.nearest(k); }), k);
            },
            "k"_a)
        .def(
            "nearest_higher",
            [](Pairs& pairs, const Array<double>& rank) {
                return toTuple(released([&] { return pairs.nearestHigher(toVector(rank)); }), 0);
            },
            "rank"_a)
        .def("farthest",
             [](Pairs& pairs) {
                 const Edge edge = released([&] { return pairs.farthest(); });
                 return py::make_tuple(edge.a, edge.b, edge.length);
             })
        .def("spanning_tree", spanningTree, "core"_a = py::tuple())
        .def(
            "nearest_centre",
            [](Pairs& pairs, const Array<double>& points) {
                const Index count = pointCount(points, pairs.dist().dimension());
                return toTuple(released([&] { return pairs.nearestCentre(points.data(), count); }),
                               0);
            },
            "points"_a)
        .def(
            "to_centres",
            [](Pairs& pairs, const Array<double>& points) {
                const Index count = pointCount(points, pairs.dist().dimension());
                return toArray(released([&] { return pairs.toCentres(points.data(), count); }),
                               count);
            },
            "points"_a)
        .def(
            "between",
            [](Pairs& pairs, const Array<Index>& rows, const Array<Index>& columns) {
                return toArray(
                    released([&] { return pairs.between(toVector(rows), toVector(columns)); }),
                    columns.size());
            },
            "rows"_a, "columns"_a)
        .def(
            "work",
            [](Pairs& pairs, const std::string& question, Index task) {
                return py::bytes(released([&] { return pairs.work(question, task); }));
            },
            "question"_a, "task"_a);
}

}  // namespace pyclust::bindings
