#include <memory>
#include <mutex>

#include "pyclust/list.h"
#include "summary.h"

namespace pyclust::bindings {
namespace {

// A ClusterList answers one question at a time, and without the GIL nothing else would see to that.
struct Guarded {
    Guarded(std::shared_ptr<ClusterPairs> pairs, const Labels& labels, Order order)
        : dimension(pairs->dist().dimension()), list(std::move(pairs), labels, order) {}

    template <typename Question>
    auto ask(Question question) {
        const py::gil_scoped_release release;
        const std::lock_guard<std::mutex> lock(busy);
        return question(list);
    }

    Index dimension;
    ClusterList list;
    std::mutex busy;
};

Between linkage(const std::string& name) {
    return named<Between>(name, {{"centroid", Between::Centroid},
                                 {"single", Between::Single},
                                 {"average", Between::Average},
                                 {"complete", Between::Complete}});
}

// A getter that shows a vector as an array, which keeps the result alive.
template <typename Result>
auto viewOf(std::vector<double> Result::* field) {
    return [field](const py::object& self) {
        const std::vector<double>& values = self.cast<const Result&>().*field;
        return py::array_t<double>(static_cast<py::ssize_t>(values.size()), values.data(), self);
    };
}

template <typename Method>
auto perScope(Method method) {
    return [method](Guarded& self, const Scope& scope) {
        return toArray(self.ask([&](ClusterList& list) { return (list.*method)(scope); }));
    };
}

void bindResults(py::module_& module) {
    py::class_<Scope>(module, "Scope")
        .def(py::init<bool, Index, std::uint64_t>(), py::kw_only(), "restored"_a = true,
             "max_pairs"_a = 0, "seed"_a = 0);
    py::class_<Representatives>(module, "Representatives")
        .def_property_readonly("frames",
                               [](const Representatives& r) { return toArray(r.frames, r.count); })
        .def_property_readonly("scores",
                               [](const Representatives& r) { return toArray(r.scores, r.count); })
        .def_readonly("estimated", &Representatives::estimated);
    py::class_<Spread>(module, "Spread")
        .def_property_readonly("mean", viewOf(&Spread::mean))
        .def_property_readonly("deviation", viewOf(&Spread::deviation))
        .def_property_readonly("frame_mean", viewOf(&Spread::frameMean))
        .def_readonly("estimated", &Spread::estimated);
    py::class_<Separation>(module, "Separation")
        .def_property_readonly("mean", viewOf(&Separation::mean))
        .def_readonly("estimated", &Separation::estimated);
    py::class_<Scores>(module, "Scores")
        .def_readonly("davies_bouldin", &Scores::daviesBouldin)
        .def_readonly("pseudo_f", &Scores::pseudoF)
        .def_readonly("explained", &Scores::explained)
        .def_readonly("estimated", &Scores::estimated);
    py::class_<Silhouette>(module, "Silhouette")
        .def_property_readonly("frames", viewOf(&Silhouette::frames))
        .def_property_readonly("mean", viewOf(&Silhouette::mean))
        .def_property_readonly("deviation", viewOf(&Silhouette::deviation))
        .def_readonly("overall", &Silhouette::overall)
        .def_readonly("estimated", &Silhouette::estimated);
}

std::unique_ptr<Guarded> create(std::shared_ptr<ClusterPairs> pairs, const Array<Index>& labels,
                                const std::string& name) {
    const auto order = named<Order>(
        name, {{"size", Order::Size}, {"size_stable", Order::SizeStable}, {"given", Order::Given}});
    return std::make_unique<Guarded>(std::move(pairs), toVector(labels), order);
}

py::array centroids(Guarded& self, const Scope& scope) {
    return toArray(self.ask([&](ClusterList& l) { return l.centroids(scope); }), self.dimension);
}

Representatives representatives(Guarded& self, const std::string& name, Index count,
                                const Scope& scope) {
    const auto rule = named<Representative>(
        name, {{"cumulative", Representative::Cumulative}, {"centroid", Representative::Centroid}});
    return self.ask([&](ClusterList& l) { return l.representatives(rule, count, scope); });
}

Spread spread(Guarded& self, const Scope& scope) {
    return self.ask([&](ClusterList& l) { return l.spread(scope); });
}

Separation separation(Guarded& self, const std::string& between, const Scope& scope) {
    return self.ask([&](ClusterList& l) { return l.separation(linkage(between), scope); });
}

std::shared_ptr<ClusterMatrix> distances(Guarded& self, const std::string& between, bool restored) {
    return std::make_shared<ClusterMatrix>(
        self.ask([&](ClusterList& l) { return l.distances(linkage(between), restored); }));
}

Scores scores(Guarded& self, const Scope& scope) {
    return self.ask([&](ClusterList& l) { return l.scores(scope); });
}

Silhouette silhouette(Guarded& self, const Scope& scope, double lone) {
    return self.ask([&](ClusterList& l) { return l.silhouette(scope, lone); });
}

void prepare(Guarded& self, const std::string& between, bool restored) {
    self.ask([&](ClusterList& l) { l.prepare(linkage(between), restored); });
}

}  // namespace

void bindList(py::module_& module) {
    bindResults(module);
    const auto scope = "scope"_a = Scope{}, medoids = "medoids"_a = Scope{};
    py::class_<Guarded>(module, "ClusterList")
        .def(py::init(&create), "pairs"_a.none(false), "labels"_a, "order"_a = "size")
        .def_property_readonly("size", [](const Guarded& g) { return g.list.size(); })
        .def_property_readonly("labels", [](const Guarded& g) { return toArray(g.list.labels()); })
        .def_property_readonly("sizes", [](const Guarded& g) { return toArray(g.list.sizes()); })
        .def_property_readonly("given_labels",
                               [](const Guarded& g) { return toArray(g.list.givenLabels()); })
        .def(
            "members", [](const Guarded& g, Index i) { return toArray(g.list.members(i)); },
            "cluster"_a)
        .def("centroids", &centroids, medoids)
        .def("centroid_distances", perScope(&ClusterList::centroidDistances), medoids)
        .def("scatter", perScope(&ClusterList::scatter), medoids)
        .def("reach", perScope(&ClusterList::reach), medoids)
        .def("representatives", &representatives, "rule"_a = "cumulative", "count"_a = 1, scope)
        .def("spread", &spread, scope)
        .def("separation", &separation, "between"_a = "centroid", scope)
        .def("distances", &distances, "between"_a = "centroid", "restored"_a = true)
        .def("scores", &scores, scope)
        .def("silhouette", &silhouette, scope, "lone"_a = 0.0)
        .def("prepare", &prepare, "between"_a, "restored"_a = true);
}

}  // namespace pyclust::bindings
