#include <limits>

#include "bindings.h"
#include "pyclust/assign.h"
#include "pyclust/sieve.h"
#include "pyclust/timeline.h"
#include "summary.h"

namespace pyclust::bindings {
namespace {

void bindSieve(py::module_& module) {
    const auto restore = [](const ClusterSieve& sieve, std::shared_ptr<ClusterDist> dist,
                            const Array<Index>& labels, const Context& context,
                            const std::string& name, double cutoff) {
        const auto rule = named<Restore>(name, {{"closest", Restore::Closest},
                                                {"near_centroid", Restore::NearCentroid},
                                                {"near_member", Restore::NearMember}});
        const Labels kept = toVector(labels);
        return toArray(released([&] { return sieve.restore(dist, kept, rule, cutoff, context); }));
    };
    py::class_<ClusterSieve>(module, "ClusterSieve")
        .def(py::init([](Index total, const Array<Index>& frames) {
                 return ClusterSieve(total, toVector(frames));
             }),
             "total"_a, "frames"_a)
        .def_static("regular", &ClusterSieve::regular, "total"_a, "step"_a)
        .def_static("random", &ClusterSieve::random, "total"_a, "step"_a, "seed"_a)
        .def_property_readonly("total", &ClusterSieve::total)
        .def_property_readonly("frames", [](const ClusterSieve& s) { return toArray(s.frames()); })
        .def("restore", restore, "dist"_a, "labels"_a, "context"_a, "rule"_a = "closest",
             "cutoff"_a = std::numeric_limits<double>::infinity());
}

void bindAssign(py::module_& module) {
    const auto forward = [](const ClusterDist& dist, const Array<double>& points,
                            const Array<double>& reach, const Context& context) {
        const Centres centres{toVector(points), toVector(reach)};
        Assignment result = released([&] { return assign(dist, centres, context); });
        return py::make_tuple(toArray(std::move(result.labels)),
                              toArray(std::move(result.distances)));
    };
    module.def("assign", forward, "dist"_a, "centres"_a, "reach"_a, "context"_a);
}

void bindTimeline(py::module_& module) {
    const auto create = [](const Array<Index>& labels, const Array<Index>& starts,
                           const Context* context) {
        return Timeline(toVector(labels), toVector(starts), context ? *context : Context{});
    };
    const auto parts = [](const Timeline& timeline, Index clusters) {
        PartCounts result = released([&] { return timeline.parts(clusters); });
        return py::make_tuple(toTable(std::move(result.counts), timeline.partCount(), clusters),
                              toTable(std::move(result.first), timeline.partCount(), clusters));
    };
    const auto populations = [](const Timeline& timeline, const Array<Index>& at, Index clusters) {
        const std::vector<Index> frames = toVector(at);
        return toTable(released([&] { return timeline.populations(frames, clusters); }), at.size(),
                       clusters);
    };
    const auto seen = [](const Timeline& timeline, Index window) {
        return toArray(released([&] { return timeline.seen(window); }));
    };
    const auto lifetimes = [](const Timeline& timeline) {
        Lifetimes result = released([&] { return timeline.lifetimes(); });
        return py::make_tuple(toArray(std::move(result.visits)), toArray(std::move(result.mean)),
                              toArray(std::move(result.longest)));
    };
    const auto transitions = [](const Timeline& timeline, Index lag) {
        Transitions result = released([&] { return timeline.transitions(lag); });
        return py::make_tuple(toArray(std::move(result.from)), toArray(std::move(result.to)),
                              toArray(std::move(result.counts)));
    };
    py::class_<Timeline>(module, "Timeline")
        .def(py::init(create), "labels"_a, "starts"_a = py::tuple(), "context"_a = py::none())
        .def_property_readonly("cluster_count", &Timeline::clusterCount)
        .def("parts", parts, "clusters"_a)
        .def("populations", populations, "frames"_a, "clusters"_a)
        .def("seen", seen, "window"_a)
        .def("lifetimes", lifetimes)
        .def("transitions", transitions, "lag"_a = 1);
}

}  // namespace

void bindSummary(py::module_& module) {
    bindSieve(module);
    bindList(module);
    bindAssign(module);
    bindTimeline(module);
}

}  // namespace pyclust::bindings
