#include "support/memory.h"

#include <algorithm>
#include <cstdio>
#include <cstring>
#include <new>

#ifndef _WIN32
#include <sys/mman.h>
#endif

namespace pyclust {

std::size_t memoryBudget(const Context& context) {
    return context.memory > 0 ? context.memory : availableMemory();
}

std::string formatBytes(double bytes) {
    const char* unit = "bytes";
    for (const char* larger : {"kB", "MB", "GB", "TB", "PB"}) {
        if (bytes < 999.5) break;
        bytes /= 1000;
        unit = larger;
    }
    char text[48];
    std::snprintf(text, sizeof text, "%.3g %s", bytes, unit);
    return text;
}

void requireMemory(const Context& context, double bytes, const std::string& what,
                   const std::string& advice) {
    // Asking the system costs several file reads, which a small request is not worth.
    if (context.memory == 0 && bytes < 16e6) return;
    const auto budget = static_cast<double>(memoryBudget(context));
    if (bytes <= budget) return;
    throw InputError(what + " needs " + formatBytes(bytes) + " of memory and only " +
                     formatBytes(budget) + " is free for it: " + advice);
}

std::shared_ptr<std::byte> allocate(std::size_t bytes) {
#ifndef _WIN32
    if (bytes >= (1 << 20)) {
        void* data =
            mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
        if (data == MAP_FAILED) throw std::bad_alloc();
#ifdef MADV_HUGEPAGE
        madvise(data, bytes, MADV_HUGEPAGE);
#endif
        return {static_cast<std::byte*>(data), [bytes](std::byte* p) { munmap(p, bytes); }};
    }
#endif
    constexpr std::align_val_t kLine{64};
    void* data = ::operator new(std::max<std::size_t>(bytes, 1), kLine);
    std::memset(data, 0, bytes);
    return {static_cast<std::byte*>(data), [=](std::byte* p) { ::operator delete(p, kLine); }};
}

}  // namespace pyclust
