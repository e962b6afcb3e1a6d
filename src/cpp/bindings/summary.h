// What the bindings of the summary share.
#pragma once

#include <initializer_list>
#include <string>

#include "bindings.h"

namespace pyclust::bindings {

template <typename Enum>
Enum named(const std::string& name, std::initializer_list<std::pair<const char*, Enum>> table) {
    std::string known;
    for (const auto& [word, value] : table) {
        if (name == word) return value;
        known += (known.empty() ? "" : ", ") + std::string(word);
    }
    throw InputError("'" + name + "' is not one of: " + known);
}

/// As toArray, for a table that may have no rows or no columns.
template <typename T>
py::array toTable(std::vector<T> values, Index rows, Index columns) {
    return toArray(std::move(values)).reshape({rows, columns});
}

void bindList(py::module_& module);

}  // namespace pyclust::bindings
