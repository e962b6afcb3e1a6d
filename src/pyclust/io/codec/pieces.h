// Reading a piece of a file without the interpreter.
#pragma once

#include <algorithm>
#include <cerrno>
#include <cstdint>
#include <cstdio>

#ifdef _WIN32
#include <io.h>
#else
#include <unistd.h>
#endif

namespace codec {

/// 0 once `length` bytes are read, -1 if the file ends before that, or the system's error number.
inline int read_piece(int file, std::int64_t offset, std::uint8_t* out, std::int64_t length) {
    while (length > 0) {
        const auto most = static_cast<unsigned>(std::min<std::int64_t>(length, 1 << 30));
#ifdef _WIN32
        const auto got = _lseeki64(file, offset, SEEK_SET) < 0 ? -1 : _read(file, out, most);
#else
        const auto got = pread(file, out, most, offset);
#endif
        if (got == 0) return -1;
        if (got < 0 && errno != EINTR) return errno;
        if (got > 0) {
            offset += got;
            out += got;
            length -= got;
        }
    }
    return 0;
}

}  // namespace codec
