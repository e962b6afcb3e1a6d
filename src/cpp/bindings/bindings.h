// What the binding files share.
#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <memory>
#include <utility>
#include <vector>

#include "pyclust/context.h"

namespace pyclust::bindings {

namespace py = pybind11;
using namespace pybind11::literals;

/// An argument that is converted to a contiguous array of T if it is not one.
template <typename T>
using Array = py::array_t<T, py::array::c_style | py::array::forcecast>;

template <typename T>
std::vector<T> toVector(const Array<T>& array) {
    return {array.data(), array.data() + array.size()};
}

/// Hands a vector to NumPy without a copy; with `columns`, as a table.
template <typename T>
py::array_t<T> toArray(std::vector<T> values, Index columns = 0) {
    auto* held = new std::vector<T>(std::move(values));
    const py::capsule owner(held, [](void* p) { delete static_cast<std::vector<T>*>(p); });
    const auto size = static_cast<py::ssize_t>(held->size());
    std::vector<py::ssize_t> shape{size};
    if (columns > 0) shape = {static_cast<py::ssize_t>(size / columns), py::ssize_t(columns)};
    return py::array_t<T>(shape, held->data(), owner);
}

/// Runs `work` with the GIL released.
template <typename Work>
auto released(Work&& work) {
    const py::gil_scoped_release release;
    return work();
}

/// A reference to a Python object that may be copied and dropped without the GIL.
inline std::shared_ptr<py::object> hold(py::object object) {
    return {new py::object(std::move(object)), [](py::object* held) {
                const py::gil_scoped_acquire acquire;
                delete held;
            }};
}

/// The number of points of `dimension` doubles in an array.
inline Index pointCount(const Array<double>& points, Index dimension) {
    if (points.size() % dimension != 0)
        throw InputError("the points do not have the metric's size");
    return points.size() / dimension;
}

void bindMetrics(py::module_& module);
void bindPairs(py::module_& module);
void bindCluster(py::module_& module);
void bindSummary(py::module_& module);

}  // namespace pyclust::bindings
