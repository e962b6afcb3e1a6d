// What the machine, the cgroup and Slurm leave this process.
#include <algorithm>
#include <cstdlib>
#include <fstream>
#include <limits>
#include <string>

#include "pyclust/context.h"

#ifdef _WIN32
#define NOMINMAX
#include <windows.h>
#else
#include <unistd.h>
#endif

namespace pyclust {
namespace {

constexpr double kUnlimited = std::numeric_limits<double>::infinity();

/// The number after `key` in a file or, without a key, the number that the file starts with.
double readNumber(const std::string& path, const std::string& key, double otherwise) {
    std::ifstream file(path);
    for (std::string word; !key.empty() && file >> word && word != key;) continue;
    double value;
    return file >> value ? value : otherwise;
}

double machineLeft() {
#ifdef _WIN32
    MEMORYSTATUSEX status;
    status.dwLength = sizeof status;
    GlobalMemoryStatusEx(&status);
    return static_cast<double>(status.ullAvailPhys);
#else
    const double installed = static_cast<double>(sysconf(_SC_PHYS_PAGES)) * sysconf(_SC_PAGESIZE);
    return 1024 * readNumber("/proc/meminfo", "MemAvailable:", 0.75 * installed / 1024);
#endif
}

/// The least that a group or any of its ancestors has left. Cached files can be given back.
double groupLeft(const std::string& mount, std::string group, const char* limit, const char* used) {
    for (double least = kUnlimited;; group.erase(group.rfind('/'))) {
        const std::string folder = mount + group + "/memory.";
        least = std::min(least, readNumber(folder + limit, "", kUnlimited) -
                                    readNumber(folder + "stat", used, 0));
        if (group.find('/') == std::string::npos) return least;
    }
}

double cgroupLeft() {
    double least = kUnlimited;
    std::ifstream file("/proc/self/cgroup");
    for (std::string line; std::getline(file, line);) {
        if (line.rfind("0::", 0) == 0) {
            least = std::min(least, groupLeft("/sys/fs/cgroup", line.substr(3), "max", "anon"));
        } else if (const auto at = line.find(":memory:"); at != std::string::npos) {
            least = std::min(least, groupLeft("/sys/fs/cgroup/memory", line.substr(at + 8),
                                              "limit_in_bytes", "total_rss"));
        }
    }
    return least;
}

double slurmLeft() {
    const auto variable = [](const char* name) {
        const char* text = std::getenv(name);
        return text ? std::atof(text) : 0.0;
    };
    double mebibytes = variable("SLURM_MEM_PER_NODE");
    if (mebibytes <= 0) {
        mebibytes = variable("SLURM_MEM_PER_CPU") * std::max(1.0, variable("SLURM_CPUS_ON_NODE"));
    }
    if (mebibytes <= 0) return kUnlimited;
    return 1024 * (1024 * mebibytes - readNumber("/proc/self/status", "VmRSS:", 0));
}

}  // namespace

std::size_t availableMemory() {
    return static_cast<std::size_t>(
        std::max(1.0, std::min({machineLeft(), cgroupLeft(), slurmLeft()})));
}

}  // namespace pyclust
