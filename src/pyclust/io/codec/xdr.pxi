# The frames of XTC and TRR files. Every read is bounded, so that a damaged frame is an error.

cdef enum:
    FIRST_RANGE = 9
    LAST_RANGE = 72

# An XTC frame stores small steps between atoms as three digits of base RANGES[bits].
cdef uint32_t[73] RANGES = [
    0, 0, 0, 0, 0, 0, 0, 0, 0, 8, 10, 12, 16, 20, 25, 32, 40, 50, 64, 80, 101, 128, 161, 203, 256,
    322, 406, 512, 645, 812, 1024, 1290, 1625, 2048, 2580, 3250, 4096, 5060, 6501, 8192, 10321,
    13003, 16384, 20642, 26007, 32768, 41285, 52015, 65536, 82570, 104031, 131072, 165140, 208063,
    262144, 330280, 416127, 524287, 660561, 832255, 1048576, 1321122, 1664510, 2097152, 2642245,
    3329021, 4194304, 5284491, 6658042, 8388607, 10568983, 13316085, 16777216,
]


cdef inline uint32_t word(const uint8_t* p) noexcept nogil:
    return <uint32_t> p[0] << 24 | <uint32_t> p[1] << 16 | <uint32_t> p[2] << 8 | p[3]


cdef inline uint64_t long_word(const uint8_t* p) noexcept nogil:
    return <uint64_t> word(p) << 32 | word(p + 4)


cdef inline float single(const uint8_t* p) noexcept nogil:
    cdef uint32_t bits = word(p)
    cdef float value = 0
    memcpy(&value, &bits, 4)
    return value


cdef inline double wide(const uint8_t* p) noexcept nogil:
    cdef uint64_t bits = long_word(p)
    cdef double value = 0
    memcpy(&value, &bits, 8)
    return value


cdef struct Bits:
    const uint8_t* data
    uint64_t at


cdef inline uint32_t take(Bits* bits, int count) noexcept nogil:
    """The next 1 to 32 bits."""
    cdef uint64_t window = long_word(bits.data + (bits.at >> 3)) << (bits.at & 7)
    bits.at += count
    return <uint32_t> (window >> (64 - count))


cdef inline uint32_t take_bytes(Bits* bits, int count) noexcept nogil:
    """The next 1 to 32 bits, as bytes of rising significance of which the last may be short."""
    cdef int spare = count & 7, full = count - spare
    cdef uint64_t value = take(bits, count)
    cdef uint32_t v = <uint32_t> (value >> spare << (32 - full))
    v = v >> 24 | (v >> 8 & 0xff00u) | (v << 8 & 0xff0000u) | v << 24
    return v | <uint32_t> ((value & ((1u << spare) - 1)) << full)


cdef inline void take_triple(Bits* bits, int count, uint32_t middle, uint32_t last,
                             uint32_t* out) noexcept nogil:
    """Three digits of a mixed-base number of up to 72 bits."""
    cdef uint32_t low
    cdef uint64_t high, rest
    if count <= 32:
        low = take_bytes(bits, count)
        out[2] = low % last
        low //= last
        out[1], out[0] = low % middle, low // middle
        return
    low = take_bytes(bits, 32)
    high = take_bytes(bits, min(count - 32, 32))
    if count > 64:
        high |= <uint64_t> take(bits, count - 64) << 32
    rest = (high % last) << 32 | low
    out[2] = <uint32_t> (rest % last)
    high = (high // last << 32) + rest // last
    out[1], out[0] = <uint32_t> (high % middle), <uint32_t> (high // middle)


cdef inline int bit_length(uint64_t value) noexcept nogil:
    cdef int count = 0
    while value:
        value >>= 1
        count += 1
    return count


cdef inline int triple_bits(const uint32_t* sizes) noexcept nogil:
    cdef uint64_t pair = <uint64_t> sizes[0] * sizes[1]
    cdef uint64_t high = (pair >> 24) * sizes[2] + ((pair & 0xffffffu) * sizes[2] >> 24)
    return 24 + bit_length(high) if high else bit_length(pair * sizes[2])


cdef inline void put(float* out, int64_t atom, int64_t wanted, const uint32_t* point,
                     float unit) noexcept nogil:
    cdef int k
    cdef float nanometres
    if atom < wanted:
        for k in range(3):
            nanometres = <float> <int32_t> point[k] * unit
            out[3 * atom + k] = nanometres * <float> 10


cdef bint unpack_frame(const uint8_t* frame, int64_t length, int64_t wanted,
                       float* out) noexcept nogil:
    cdef int64_t atom = 0, atoms = word(frame + 4), head = 92 if word(frame) == 1995 else 96
    cdef uint32_t[3] lowest, sizes, point, previous, step
    cdef int k, code, change, run = 0, large_bits = 0, small_bits = <int> word(frame + 84)
    cdef int member
    cdef float unit = 1 / single(frame + 56)
    cdef Bits bits = Bits(frame + head, 0)
    for k in range(3):
        lowest[k] = word(frame + 60 + 4 * k)
        sizes[k] = word(frame + 72 + 4 * k) - lowest[k] + 1
        if not sizes[k]:
            return False
    if (sizes[0] | sizes[1] | sizes[2]) <= 0xffffffu:
        large_bits = triple_bits(sizes)
    while atom < wanted:
        if large_bits:
            take_triple(&bits, large_bits, sizes[1], sizes[2], point)
        else:
            for k in range(3):
                point[k] = take(&bits, bit_length(sizes[k]))
        for k in range(3):
            if point[k] >= sizes[k]:
                return False
            point[k] += lowest[k]
            previous[k] = point[k]
        change = 0
        if take(&bits, 1):
            code = take(&bits, 5)
            run, change = code // 3, code % 3 - 1
        if atom + run >= atoms or (run and not FIRST_RANGE <= small_bits <= LAST_RANGE):
            return False
        # The first two atoms of a run are stored in reverse order, which suits water.
        put(out, atom + (run > 0), wanted, point, unit)
        for member in range(run):
            take_triple(&bits, small_bits, RANGES[small_bits], RANGES[small_bits], step)
            for k in range(3):
                previous[k] += step[k] - RANGES[small_bits] // 2
            put(out, atom + member + (member > 0), wanted, previous, unit)
        atom += run + 1
        small_bits += change
        if <int64_t> bits.at > 8 * (length - head):
            return False
    return True


def unpack_xtc(const uint8_t[::1] data, const int64_t[::1] starts, const int64_t[::1] lengths,
               float[:, :, ::1] out):
    cdef Py_ssize_t frame, bad = -1
    with nogil:
        for frame in range(out.shape[0]):
            if not unpack_frame(&data[starts[frame]], lengths[frame], out.shape[1],
                                &out[frame, 0, 0]):
                bad = frame
                break
    return bad


def scan_xtc(const uint8_t[::1] data, int64_t atoms, int64_t[:, ::1] places, double[::1] times):
    cdef int64_t at = 0, count = 0, size
    cdef const uint8_t* p
    cdef uint32_t magic
    while at + (56 if atoms <= 9 else 96) <= data.shape[0] and count < times.shape[0]:
        p = &data[at]
        magic = word(p)
        if (magic != 1995 and magic != 2023) or word(p + 4) != atoms or word(p + 52) != atoms:
            return count, at, False
        if atoms <= 9:
            size = 56 + 12 * atoms
        elif magic == 1995:
            size = 92 + (<int64_t> word(p + 88) + 3) // 4 * 4
        else:
            size = 96 + (<int64_t> (long_word(p + 88) & 0xffffffffffffull) + 3) // 4 * 4
        places[count, 0], places[count, 1], places[count, 2] = at, size, word(p + 8)
        times[count] = single(p + 12)
        count += 1
        at += size
    return count, at, True


def scan_trr(const uint8_t[::1] data, int64_t atoms, int64_t[:, ::1] places, double[::1] times):
    cdef int64_t at = 0, count = 0, box, x, v, f, width, head, tensors
    cdef const uint8_t* p
    while at + 92 <= data.shape[0] and count < times.shape[0]:
        p = &data[at]
        box, x, v, f = word(p + 32), word(p + 52), word(p + 56), word(p + 60)
        width = box // 9 if box else max(x, v, f) // (3 * atoms)
        if word(p) != 1993 or word(p + 64) != atoms or (width != 4 and width != 8):
            return count, at, False
        if (x and x != 3 * atoms * width) or (v and v != 3 * atoms * width):
            return count, at, False
        head, tensors = 76 + 2 * width, <int64_t> word(p + 36) + word(p + 40)
        places[count, 0], places[count, 1] = at, head + box + tensors + x + v + f
        places[count, 2], places[count, 3] = word(p + 68), width
        places[count, 4] = head if box else 0
        places[count, 5] = head + box + tensors if x else 0
        places[count, 6] = head + box + tensors + x if v else 0
        times[count] = single(p + 76) if width == 4 else wide(p + 76)
        at += places[count, 1]
        count += 1
    return count, at, True
