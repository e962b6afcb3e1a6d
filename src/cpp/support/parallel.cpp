#include "support/parallel.h"

#include <omp.h>

#include <atomic>
#include <exception>
#include <fstream>
#include <sstream>
#include <string>

#ifndef _WIN32
#include <unistd.h>
#endif

namespace pyclust {
namespace {

// libgomp's pool does not survive fork(): a child that asks for a team waits for ever. Any library
// in the parent may have started that pool, so every child runs on one thread.
#ifdef _WIN32
bool forked() {
    return false;
}
#else
/// Whether this library was first loaded in such a child. Linux flags it in the ninth field.
bool loadedAfterFork() {
    constexpr unsigned long kForkedWithoutExec = 0x40;
    std::string line;
    std::getline(std::ifstream("/proc/self/stat"), line);
    std::istringstream fields(line.substr(line.rfind(')') + 1));
    for (int field = 3; field < 9; ++field) fields >> line;
    unsigned long flags = 0;
    return fields >> flags && flags & kForkedWithoutExec;
}

const pid_t kLoadedIn = loadedAfterFork() ? 0 : getpid();
bool forked() {
    return getpid() != kLoadedIn;
}
#endif

thread_local const std::function<void()>* currentBeat = nullptr;

}  // namespace

void heartbeat() {
    if (currentBeat) (*currentBeat)();
}

int threadCount(const Context& context) {
    constexpr int kMostThreads = 4096;
    if (context.threads < 0 || context.threads > kMostThreads) {
        throw InputError("threads must be between 1 and 4096, or 0 for the default");
    }
    if (forked() || omp_in_parallel()) return 1;
    return context.threads > 0 ? context.threads : omp_get_max_threads();
}

int teamSize(const Context& context) {
    const int threads = threadCount(context);
    std::atomic<int> started{0};
#pragma omp parallel num_threads(threads) if (threads > 1)
    ++started;
    return started;
}

Progress::Progress(const Context& context, const char* stage) : context_(context), stage_(stage) {}

void Progress::update(double done) {
    if (!stage_ || !context_.progress) return;
    const auto now = std::chrono::steady_clock::now();
    if (now - last_ < std::chrono::milliseconds(50)) return;
    last_ = now;
    if (!context_.progress(stage_, done)) throw Cancelled();
}

void parallelFor(const Context& context, const char* stage, Index count,
                 const std::function<void(Index, int)>& body) {
    Progress progress(context, stage);
    std::atomic<Index> next{0};
    std::atomic<bool> failed{false};
    std::exception_ptr failure;
    const auto run = [&](int thread) {
        Index task = 0;
        const std::function<void()> beat = [&] {
            if (failed) throw Cancelled();
            if (thread == 0) progress.update(static_cast<double>(task) / count);
        };
        const auto* outer = currentBeat;
        if (stage) currentBeat = &beat;
        try {
            while ((task = next++) < count) {
                beat();
                body(task, thread);
            }
        } catch (...) {
            if (!failed.exchange(true)) failure = std::current_exception();
        }
        currentBeat = outer;
    };
    const int threads = count > 1 ? threadCount(context) : 1;
    if (threads == 1) {
        run(0);
    } else {
#pragma omp parallel num_threads(threads)
        run(omp_get_thread_num());
    }
    if (failure) std::rethrow_exception(failure);
}

}  // namespace pyclust
