#include "metric/kernel/table.h"

const pyclust::kernel::Kernels pyclust::kernel::kBaseline = table("baseline");
