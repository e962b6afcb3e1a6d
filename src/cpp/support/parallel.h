// The one place where the core meets OpenMP.
#pragma once

#include <chrono>
#include <functional>

#include "pyclust/context.h"

namespace pyclust {

/// Calls body(task, thread) for each task below `count`, handed out in rising order to
/// threadCount(context) threads. A task should take between microseconds and a tenth of a second.
/// The first exception, or Cancelled, ends the loop and is thrown on the calling thread.
/// A null `stage` reports nothing and cannot be cancelled: for short loops inside a Progress.
void parallelFor(const Context& context, const char* stage, Index count,
                 const std::function<void(Index task, int thread)>& body);

/// How many threads really start under `context`.
int teamSize(const Context& context);

/// Lets a task that runs for longer than that be cancelled: call it now and then.
void heartbeat();

/// Reports a stage to Context::progress, at most twenty times a second.
class Progress {
public:
    Progress(const Context& context, const char* stage);

    /// Call on the thread that entered the core. Throws Cancelled if asked to stop.
    void update(double done);

private:
    const Context& context_;
    const char* stage_;
    std::chrono::steady_clock::time_point last_;
};

}  // namespace pyclust
