#include "metric/kernel/table.h"

const pyclust::kernel::Kernels pyclust::kernel::kAvx2 = table("avx2");
