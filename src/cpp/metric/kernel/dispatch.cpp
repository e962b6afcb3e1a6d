#include <cstdlib>
#include <string>
#include <vector>

#include "metric/kernel/kernels.h"
#include "pyclust/context.h"

#ifdef PYCLUST_X86
#include <cpuid.h>
#endif

namespace pyclust {
namespace kernel {
namespace {

/// The kernels that this CPU and operating system can run, narrowest first.
std::vector<const Kernels*> usable() {
    std::vector<const Kernels*> found{&kBaseline};
#ifdef PYCLUST_X86
    const auto all = [](unsigned have, unsigned need) { return (have & need) == need; };
    unsigned a, b, c, d, saved;
    if (!__get_cpuid(1, &a, &b, &c, &d) || !all(c, bit_OSXSAVE | bit_AVX | bit_FMA)) return found;
    __asm__("xgetbv" : "=a"(saved), "=d"(d) : "c"(0));  // the registers that the system saves
    if (!__get_cpuid_count(7, 0, &a, &b, &c, &d)) return found;
    if (all(saved, 0x06) && all(b, bit_AVX2)) found.push_back(&kAvx2);
    if (all(saved, 0xe6) && all(b, bit_AVX512F | bit_AVX512DQ)) found.push_back(&kAvx512);
#endif
    return found;
}

const Kernels& choose() {
    const std::vector<const Kernels*> found = usable();
    const char* wanted = std::getenv("PYCLUST_ISA");
    if (!wanted || !*wanted) return *found.back();
    std::string names;
    for (const Kernels* candidate : found) {
        if (std::string(wanted) == candidate->name) return *candidate;
        names += (names.empty() ? "" : ", ") + std::string(candidate->name);
    }
    throw InputError("PYCLUST_ISA=" + std::string(wanted) +
                     " is not an instruction set of this CPU: unset it, or use one of " + names);
}

}  // namespace

const Kernels& kernels() {
    static const Kernels& chosen = choose();
    return chosen;
}

}  // namespace kernel

const char* instructionSet() {
    return kernel::kernels().name;
}

}  // namespace pyclust
