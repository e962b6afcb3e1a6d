// The algorithms. Each solve() gives a dict of "labels" and the by-products.
#include "bindings.h"
#include "pyclust/art2.h"
#include "pyclust/dbscan.h"
#include "pyclust/dpeaks.h"
#include "pyclust/free_energy.h"
#include "pyclust/gromos.h"
#include "pyclust/hdbscan.h"
#include "pyclust/hieragglo.h"
#include "pyclust/jarvis_patrick.h"
#include "pyclust/kmeans.h"

namespace pyclust::bindings {

void bindClusterSteps(py::module_& module);

namespace {

using OptionalIndex = std::optional<Index>;
using OptionalDouble = std::optional<double>;

/// One member of each row, as an array of T.
template <typename T, typename Row, typename Member>
py::array_t<T> column(const std::vector<Row>& rows, Member Row::* member) {
    std::vector<T> values;
    for (const Row& row : rows) values.push_back(row.*member);
    return toArray(std::move(values));
}

py::dict withTree(py::dict details, const std::vector<Branch>& tree) {
    details["tree_parent"] = column<Index>(tree, &Branch::parent);
    details["tree_birth"] = column<double>(tree, &Branch::birth);
    details["tree_death"] = column<double>(tree, &Branch::death);
    details["tree_size"] = column<Index>(tree, &Branch::size);
    details["tree_frame"] = column<Index>(tree, &Branch::frame);
    details["tree_seed"] = column<Index>(tree, &Branch::chosen);
    return details;
}

py::dict detailsOf(Cluster_HierAgglo::Result r, Index) {
    std::vector<Index> merges;
    for (const Edge& edge : r.dendrogram.merges) merges.insert(merges.end(), {edge.a, edge.b});
    py::dict details("labels"_a = toArray(std::move(r.labels)), "merges"_a = toArray(merges, 2),
                     "heights"_a = column<float>(r.dendrogram.merges, &Edge::length));
    details["dendrogram"] = std::move(r.dendrogram);
    if (!r.meanLinkage.empty()) details["mean_linkage"] = toArray(r.meanLinkage);
    return details;
}

py::dict detailsOf(const Cluster_Gromos::Result& r, Index) {
    return py::dict("labels"_a = toArray(r.labels), "centres"_a = toArray(r.centres));
}

py::dict detailsOf(const Cluster_DBSCAN::Result& r, Index) {
    return py::dict("labels"_a = toArray(r.labels),
                    "neighbor_counts"_a = toArray(r.neighborCounts));
}

py::dict detailsOf(const Cluster_DPeaks::Result& r, Index) {
    py::dict details("labels"_a = toArray(r.labels), "centres"_a = toArray(r.centres),
                     "density"_a = toArray(r.graph.density), "denser"_a = toArray(r.graph.denser),
                     "distance"_a = toArray(r.graph.distance));
    if (const auto& average = r.runningAverage) {
        details["levels"] = toArray(average->levels);
        details["weighted_average"] = toArray(average->weighted);
        details["running_average"] = toArray(average->smoothed);
        details["excess"] = toArray(average->excess);
        details["threshold"] = average->threshold;
    }
    return details;
}

py::dict detailsOf(const Cluster_Kmeans::Result& r, Index dimension) {
    return py::dict("labels"_a = toArray(r.labels), "seeds"_a = toArray(r.seeds),
                    "centre_points"_a = toArray(r.centres, dimension),
                    "changes"_a = toArray(r.changes), "iterations"_a = r.changes.size(),
                    "converged"_a = int{!r.changes.empty() && r.changes.back() == 0});
}

py::dict detailsOf(const Cluster_ART2::Result& r, Index dimension) {
    return py::dict("labels"_a = toArray(r.labels), "distance"_a = toArray(r.distances),
                    "centre_points"_a = toArray(r.centres, dimension),
                    "within_radius"_a = toArray(r.withinRadius), "iterations"_a = r.iterations,
                    "converged"_a = int{r.converged}, "error"_a = r.shift,
                    "overflow"_a = r.overflow);
}

py::dict detailsOf(const Cluster_HDBSCAN::Result& r, Index) {
    return withTree(
        py::dict("labels"_a = toArray(r.labels), "core_distance"_a = toArray(r.coreDistances),
                 "probability"_a = toArray(r.probabilities), "stability"_a = toArray(r.stabilities),
                 "min_cluster_size"_a = r.minClusterSize, "min_neighbors"_a = r.minNeighbors),
        r.tree);
}

py::dict detailsOf(const Cluster_FreeEnergy::Result& r, Index) {
    return withTree(
        py::dict("labels"_a = toArray(r.labels), "population"_a = toArray(r.populations),
                 "free_energy"_a = toArray(r.energies), "radius"_a = r.radius,
                 "lumping_radius"_a = r.lumpingRadius, "min_population"_a = r.minPopulation),
        r.tree);
}

/// Binds a constructor that takes the members of Kind::Options in order.
template <typename Kind, typename... Members>
py::class_<Kind, Algorithm> bindKind(py::module_& module, const char* name) {
    return py::class_<Kind, Algorithm>(module, name).def(py::init([](Members... members) {
        return Kind(typename Kind::Options{std::move(members)...});
    }));
}

template <typename Kind>
py::dict solve(const Kind& kind, ClusterPairs& pairs) {
    return detailsOf(released([&] { return kind.solve(pairs); }), pairs.dist().dimension());
}

template <typename Kind>
py::dict restart(const Kind& kind, ClusterPairs& pairs, const Array<Index>& initial) {
    const Labels labels = toVector(initial);
    return detailsOf(released([&] { return kind.solve(pairs, labels); }), pairs.dist().dimension());
}

}  // namespace

void bindCluster(py::module_& module) {
    py::enum_<Variant>(module, "Variant")
        .value("standard", Variant::Standard)
        .value("cpptraj", Variant::Cpptraj)
        .value("gromacs", Variant::Gromacs);
    py::enum_<Linkage>(module, "Linkage")
        .value("single", Linkage::Single)
        .value("average", Linkage::Average)
        .value("complete", Linkage::Complete)
        .value("ward", Linkage::Ward);
    py::class_<Dendrogram>(module, "Dendrogram");
    py::class_<Algorithm>(module, "Algorithm")
        .def("check", &Algorithm::check)
        .def("solve", [](const Algorithm& self, ClusterPairs& pairs) {
            return py::dict("labels"_a = toArray(released([&] { return self.run(pairs); })));
        });

    bindKind<Cluster_HierAgglo, OptionalIndex, OptionalDouble, Linkage, Variant>(module,
                                                                                 "HierAgglo")
        .def("solve", solve<Cluster_HierAgglo>)
        .def("restart", restart<Cluster_HierAgglo>)
        .def("cut", [](const Cluster_HierAgglo& self, const Dendrogram& dendrogram) {
            return toArray(self.cut(dendrogram));
        });
    bindKind<Cluster_Gromos, double, Variant>(module, "Gromos").def("solve", solve<Cluster_Gromos>);
    bindKind<Cluster_DBSCAN, double, Index, Variant>(module, "DBSCAN")
        .def("solve", solve<Cluster_DBSCAN>)
        .def("restart", restart<Cluster_DBSCAN>);
    bindKind<Cluster_DPeaks, double, OptionalIndex, OptionalDouble, OptionalDouble, bool, bool,
             Variant>(module, "DPeaks")
        .def("solve", solve<Cluster_DPeaks>);
    bindKind<Cluster_Kmeans, Index, std::int64_t, Index, Variant, bool>(module, "Kmeans")
        .def("solve", solve<Cluster_Kmeans>)
        .def("restart", restart<Cluster_Kmeans>);
    bindKind<Cluster_JarvisPatrick, Index, Index, OptionalDouble, Variant>(module, "JarvisPatrick");
    bindKind<Cluster_ART2, double, Index, Index, double, std::vector<double>>(module, "ART2")
        .def("solve", solve<Cluster_ART2>)
        .def("restart", restart<Cluster_ART2>);
    bindKind<Cluster_HDBSCAN, OptionalIndex, OptionalIndex, bool, bool>(module, "HDBSCAN")
        .def("solve", solve<Cluster_HDBSCAN>);
    bindKind<Cluster_FreeEnergy, OptionalDouble, OptionalIndex, double>(module, "FreeEnergy")
        .def("solve", solve<Cluster_FreeEnergy>);
    bindClusterSteps(module);
}

}  // namespace pyclust::bindings
