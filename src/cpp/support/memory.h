// The memory budget, and large allocations.
#pragma once

#include <cstddef>
#include <memory>
#include <string>

#include "pyclust/context.h"

namespace pyclust {

/// Context::memory, or what is available if that is 0.
std::size_t memoryBudget(const Context& context);

/// "1.5 GB", for messages.
std::string formatBytes(double bytes);

/// Throws InputError, saying that `what` needs `bytes` and then `advice`, if they do not fit.
void requireMemory(const Context& context, double bytes, const std::string& what,
                   const std::string& advice = "raise the memory limit, or use a sieve");

/// Zeroed bytes on a 64-byte boundary. Large blocks go back to the system as soon as they are
/// freed.
std::shared_ptr<std::byte> allocate(std::size_t bytes);

}  // namespace pyclust
