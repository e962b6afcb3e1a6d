#include "metric/kernel/table.h"

const pyclust::kernel::Kernels pyclust::kernel::kAvx512 = table("avx512");
