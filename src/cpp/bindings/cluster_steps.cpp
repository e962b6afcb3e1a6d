// What stands beside the algorithms: their single steps, and the arrangements.
#include "bindings.h"
#include "pyclust/arrange.h"
#include "pyclust/dbscan.h"
#include "pyclust/free_energy.h"
#include "support/random.h"

namespace pyclust::bindings {
namespace {

void bindFreeEnergy(py::module_& module) {
    module.def("populations", [](ClusterPairs& pairs, const std::vector<double>& radii) {
        py::list rows;
        for (auto& row : released([&] { return populations(pairs, radii); })) {
            rows.append(toArray(std::move(row)));
        }
        return rows;
    });
    module.def("free_energies",
               [](const Array<Index>& counts) { return toArray(freeEnergies(toVector(counts))); });
    module.def("nearest_lower", [](ClusterPairs& pairs, const Array<double>& energies) {
        Nearest lower = released([&, e = toVector(energies)] { return nearestLower(pairs, e); });
        return py::make_tuple(toArray(std::move(lower.frames)),
                              toArray(std::move(lower.distances)));
    });
    module.def("lumping_radius",
               [](const Array<float>& distances) { return lumpingRadius(toVector(distances)); });
    module.def("microstates", [](const Array<Index>& seeds, const Array<double>& energies,
                                 const Array<Index>& lower) {
        return toArray(microstates(toVector(seeds), toVector(energies), toVector(lower)));
    });
    py::class_<Screening>(module, "Screening")
        .def(py::init([](ClusterPairs& pairs, const Array<double>& energies, double radius,
                         const std::vector<double>& thresholds) {
            return released(
                [&, e = toVector(energies)] { return Screening(pairs, e, radius, thresholds); });
        }))
        .def("states",
             [](const Screening& self, Index threshold) {
                 return toArray(released([&] { return self.states(threshold); }));
             })
        .def("seeds", [](const Screening& self, Index minPopulation) {
            return toArray(released([&] { return self.seeds(minPopulation).labels; }));
        });
}

void bindArrangements(py::module_& module) {
    module.def("reorder", [](ClusterPairs& pairs, Index steps, Index randomSteps,
                             double temperature, std::int64_t seed) {
        const ReorderOptions options{steps, randomSteps, temperature, seed};
        const Reordering r = released([&] { return reorder(pairs, options); });
        std::vector<Index> swaps;
        std::vector<double> energies, probabilities;
        for (const auto& swap : r.swaps) {
            swaps.insert(swaps.end(), {swap.step, swap.a, swap.b});
            energies.push_back(swap.energy);
            probabilities.push_back(swap.probability);
        }
        return py::make_tuple(toArray(r.order), r.energy, r.startEnergy, toArray(swaps, 3),
                              toArray(energies), toArray(probabilities));
    });
    module.def("layout",
               [](ClusterPairs& pairs, int dimensions, Index maxIterations, double tolerance) {
                   const LayoutOptions options{dimensions, maxIterations, tolerance};
                   const Layout r = released([&] { return layout(pairs, options); });
                   return py::make_tuple(toArray(r.positions, dimensions), r.stress, r.iterations);
               });
}

}  // namespace

void bindClusterSteps(py::module_& module) {
    py::class_<Ranmar>(module, "Ranmar")
        .def(py::init<std::int64_t>())
        .def("uniform", &Ranmar::uniform)
        .def("below", &Ranmar::below);
    module.def("k_distances", [](ClusterPairs& pairs, const std::vector<Index>& ks) {
        return toArray(released([&] { return kDistances(pairs, ks); }), pairs.size());
    });
    bindFreeEnergy(module);
    bindArrangements(module);
}

}  // namespace pyclust::bindings
