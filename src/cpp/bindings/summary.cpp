#include "bindings.h"

namespace pyclust::bindings {

void bindSummary(py::module_&) {}

}  // namespace pyclust::bindings
