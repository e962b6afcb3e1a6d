#include <memory>

#include "bindings.h"
#include "metric/kernel/kernels.h"
#include "support/parallel.h"

namespace pyclust::bindings {
namespace {

Context makeContext(int threads, std::size_t memory, const py::object& progress) {
    Context context{threads, memory, [report = hold(progress)](const char* stage, double done) {
                        const py::gil_scoped_acquire acquire;
                        if (PyErr_CheckSignals() != 0) throw py::error_already_set();
                        if (!report->is_none()) (*report)(stage, done);
                        return true;
                    }};
    threadCount(context);
    return context;
}

/// Runs multiply-adds on every thread, and returns their flops: the benchmarks' yardstick.
double multiplyAdds(Index rounds, const Context& context) {
    std::vector<double> flops(threadCount(context));
    parallelFor(context, nullptr, flops.size(), [&](Index task, int) {
        float sink = 0;
        flops[task] = kernel::kernels().peak(rounds, &sink);
    });
    return flops[0] * static_cast<double>(flops.size());
}

void translate(std::exception_ptr thrown) {
    try {
        std::rethrow_exception(thrown);
    } catch (const InputError& error) {
        PyErr_SetString(py::module_::import("pyclust.errors").attr("InputError").ptr(),
                        error.what());
    }
}

}  // namespace
}  // namespace pyclust::bindings

PYBIND11_MODULE(_core, module) {
    using namespace pyclust;
    using namespace pyclust::bindings;
    py::register_local_exception_translator(translate);
    module.attr("__version__") = PYCLUST_VERSION;
    module.def("instruction_set", instructionSet);
    module.def("available_memory", availableMemory);
    py::class_<Context>(module, "Context")
        .def(py::init(&makeContext), "threads"_a = 0, "memory"_a = 0, "progress"_a = py::none())
        .def_property_readonly("threads", threadCount)
        .def_readonly("memory", &Context::memory);
    module.def("team_size", teamSize, "context"_a);
    module.def("multiply_adds", multiplyAdds, "rounds"_a, "context"_a,
               py::call_guard<py::gil_scoped_release>());
    bindMetrics(module);
    bindPairs(module);
    auto cluster = module.def_submodule("cluster"), summary = module.def_submodule("summary");
    bindCluster(cluster);
    bindSummary(summary);
}
