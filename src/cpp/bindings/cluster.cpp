#include "bindings.h"

namespace pyclust::bindings {

void bindCluster(py::module_&) {}

}  // namespace pyclust::bindings
