// What every part of the core shares: indices, errors, and the resources of a run.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <stdexcept>
#include <vector>

namespace pyclust {

/// Numbers frames, pairs and clusters, from 0.
using Index = std::int64_t;

/// A cluster number for each frame.
using Labels = std::vector<Index>;

/// The label of a frame that is in no cluster.
inline constexpr Index kNoise = -1;

/// The caller's data or parameters cannot be used. The message is one line for the end user.
class InputError : public std::invalid_argument {
public:
    using std::invalid_argument::invalid_argument;
};

/// Context::progress asked for the work to stop.
class Cancelled : public std::runtime_error {
public:
    Cancelled() : std::runtime_error("cancelled") {}
};

/// The resources that a computation may use. No result depends on them.
struct Context {
    /// 0 takes OpenMP's default. The child of a fork() runs on one thread whatever this says.
    int threads = 0;

    /// Bytes that the core may hold, beyond the caller's frames. 0 takes what is available.
    std::size_t memory = 0;

    /// Called several times a second, always on the calling thread, with the name of the stage and
    /// the share of it that is done. Return false to stop with Cancelled, or throw.
    std::function<bool(const char* stage, double done)> progress;
};

/// Bytes that this process can still take: the least that the machine, the cgroup and Slurm allow.
std::size_t availableMemory();

/// The number of threads that work under `context` runs on.
int threadCount(const Context& context);

/// The kernels in use: "baseline", "avx2" or "avx512". It is the widest that the CPU has, unless
/// the environment variable PYCLUST_ISA names another. Throws InputError if the CPU lacks that one.
const char* instructionSet();

}  // namespace pyclust
