#include "pyclust/matrix.h"

#include <cerrno>
#include <cstring>
#include <limits>
#include <utility>

#include "support/memory.h"

#ifdef _WIN32
#define NOMINMAX
#include <windows.h>
#else
#include <fcntl.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/statvfs.h>
#include <unistd.h>
#endif

namespace pyclust {
namespace {

std::size_t bytesFor(Index frames) {
    if (frames < 1 || frames > std::numeric_limits<std::int32_t>::max()) {
        throw InputError("a distance matrix needs between 1 and 2^31 - 1 frames");
    }
    return ClusterMatrix::pairCount(frames) * sizeof(float);
}

[[noreturn]] void refuseFolder(const std::string& folder, std::size_t bytes,
                               const std::string& cause) {
    throw InputError("cannot keep a matrix of " + formatBytes(static_cast<double>(bytes)) + " in " +
                     folder + " (" + cause + "): name another folder, or use a sieve");
}

#ifdef _WIN32
std::shared_ptr<void> mapTemporary(const std::string& folder, std::size_t bytes) {
    char path[MAX_PATH];
    if (!GetTempFileNameA(folder.c_str(), "pyc", 0, path))
        refuseFolder(folder, bytes, "not writable");
    HANDLE file = CreateFileA(path, GENERIC_READ | GENERIC_WRITE, 0, nullptr, OPEN_EXISTING,
                              FILE_ATTRIBUTE_TEMPORARY | FILE_FLAG_DELETE_ON_CLOSE, nullptr);
    if (file == INVALID_HANDLE_VALUE) refuseFolder(folder, bytes, "not writable");
    HANDLE mapping =
        CreateFileMappingA(file, nullptr, PAGE_READWRITE, static_cast<DWORD>(bytes >> 32),
                           static_cast<DWORD>(bytes), nullptr);
    void* data = mapping ? MapViewOfFile(mapping, FILE_MAP_WRITE, 0, 0, bytes) : nullptr;
    if (mapping) CloseHandle(mapping);
    if (!data) {
        CloseHandle(file);
        refuseFolder(folder, bytes, "no space");
    }
    return {data, [file](void* p) {
                UnmapViewOfFile(p);
                CloseHandle(file);
            }};
}
#else
/// Claims the file's blocks now, since a write to a mapped hole on a full disk is fatal.
int reserve(int file, std::size_t bytes) {
    struct statvfs disk;
    if (fstatvfs(file, &disk) == 0 && static_cast<double>(disk.f_bavail) * disk.f_frsize < bytes) {
        return ENOSPC;  // without filling the disk first
    }
#ifdef __APPLE__
    fstore_t store{F_ALLOCATEALL, F_PEOFPOSMODE, 0, static_cast<off_t>(bytes), 0};
    return fcntl(file, F_PREALLOCATE, &store) == -1 || ftruncate(file, bytes) == -1 ? errno : 0;
#else
    return posix_fallocate(file, 0, static_cast<off_t>(bytes));
#endif
}

std::shared_ptr<void> mapTemporary(const std::string& folder, std::size_t bytes) {
    std::string path = folder + "/pyclust-matrix-XXXXXX";
    const int file = mkstemp(path.data());
    if (file < 0) refuseFolder(folder, bytes, std::strerror(errno));
    unlink(path.c_str());
    int error = reserve(file, bytes);
    void* data =
        error ? nullptr : mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
    if (data == MAP_FAILED) error = errno;
    close(file);
    if (error) refuseFolder(folder, bytes, std::strerror(error));
    return {data, [bytes](void* p) { munmap(p, bytes); }};
}
#endif

}  // namespace

ClusterMatrix::ClusterMatrix(Index frames) : size_(frames), owner_(allocate(bytesFor(frames))) {
    data_ = static_cast<float*>(owner_.get());
}

ClusterMatrix::ClusterMatrix(float* values, Index frames, std::shared_ptr<void> owner)
    : data_(values), size_(frames), owner_(std::move(owner)) {
    if (bytesFor(frames) > 0 && !values) throw InputError("a distance matrix needs its values");
}

ClusterMatrix ClusterMatrix::mapped(Index frames, const std::string& folder) {
    if (bytesFor(frames) == 0) return ClusterMatrix(frames);
    const std::shared_ptr<void> owner = mapTemporary(folder, bytesFor(frames));
    ClusterMatrix matrix(static_cast<float*>(owner.get()), frames, owner);
    matrix.mapped_ = true;
    return matrix;
}

void ClusterMatrix::check() const {
    const auto good = [](float d) { return (d >= 0) & (d <= std::numeric_limits<float>::max()); };
    for (Index i = 0; i + 1 < size_; ++i) {
        const float* row = data_ + offset(i, i + 1);
        int bad = 0;
        for (Index at = 0; at < size_ - i - 1; ++at) bad |= !good(row[at]);
        if (!bad) continue;
        Index j = i + 1;
        while (good((*this)(i, j))) ++j;
        throw InputError("the distance of frames " + std::to_string(i) + " and " +
                         std::to_string(j) + " is negative, NaN or infinite: mend the matrix");
    }
}

}  // namespace pyclust
