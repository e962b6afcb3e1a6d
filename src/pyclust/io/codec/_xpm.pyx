# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
# cython: initializedcheck=False, auto_pickle=False
"""The loops over the pixels of XPM pictures. `_xpm.pyi` states the contracts."""

from libc.stdint cimport int32_t, int64_t, uint8_t, uint16_t
from libcpp.vector cimport vector

cdef enum:
    STRETCH = 2048  # values that are rounded at a time, to be counted
    BAND = 64  # rows that are transposed at a time


cdef inline void round_levels(
    const float* values, Py_ssize_t count, float scale, float top, int32_t first, uint16_t* out
) noexcept nogil:
    cdef Py_ssize_t i
    cdef float level
    for i in range(count):
        level = values[i] * scale + <float>0.5
        level = level if level > 0 else <float>0
        level = level if level < top else top
        out[i] = <uint16_t>(first + <int32_t>level)


def quantise(const float[:, ::1] values, float scale, int top, int first, uint16_t[:, ::1] out):
    cdef Py_ssize_t row
    with nogil:
        for row in range(values.shape[0] if values.shape[1] else 0):
            round_levels(&values[row, 0], values.shape[1], scale, top, first, &out[row, 0])


def quantise_triangle(
    const float[::1] values, Py_ssize_t last, float scale, int top, int first, uint16_t[:, ::1] out
):
    cdef Py_ssize_t rows = out.shape[0], size = out.shape[1], lowest = last + 1 - rows
    cdef Py_ssize_t x, k, low, row
    cdef vector[uint16_t] column = vector[uint16_t](rows)
    cdef uint16_t* pixel
    with nogil:
        for x in range(last):
            low = max(lowest, x + 1)
            round_levels(
                &values[x * (2 * size - x - 3) // 2 - 1 + low], last + 1 - low, scale, top, first,
                column.data(),
            )
            pixel = &out[last - low, x]
            for k in range(last + 1 - low):
                pixel[-k * size] = column[k]
        for row in range(rows):
            out[row, last - row] = first


def count_levels(const float[::1] values, float scale, int64_t[::1] counts):
    cdef uint16_t levels[STRETCH]
    cdef Py_ssize_t i, size, start = 0
    with nogil:
        while start < values.shape[0]:
            size = min(<Py_ssize_t>STRETCH, values.shape[0] - start)
            round_levels(&values[start], size, scale, counts.shape[0] - 1, 0, levels)
            for i in range(size):
                counts[levels[i]] += 1
            start += size


def mark_pairs(
    const int64_t[::1] rows,
    const int32_t[::1] labels,
    const uint16_t[::1] shades,
    uint16_t[:, ::1] out,
):
    cdef Py_ssize_t row, x
    cdef int32_t label
    cdef uint16_t shade
    cdef uint16_t* line
    cdef const int32_t* others = &labels[0]
    with nogil:
        for row in range(rows.shape[0]):
            label = labels[rows[row]]
            shade, line = shades[label], &out[row, 0]
            for x in range(rows[row] + 1, labels.shape[0]):
                line[x] = shade * (others[x] == label)


def spell(const uint16_t[:, ::1] levels, const uint8_t[:, ::1] symbols, uint8_t[:, ::1] out):
    cdef Py_ssize_t row, x, width = levels.shape[1]
    cdef const uint8_t* table = &symbols[0, 0]
    cdef const uint16_t* source
    cdef uint8_t* line
    with nogil:
        for row in range(levels.shape[0]):
            source, line = &levels[row, 0], &out[row, 1]
            if symbols.shape[1] == 1:
                for x in range(width):
                    line[x] = table[source[x]]
            else:
                for x in range(width):
                    line[2 * x] = table[2 * source[x]]
                    line[2 * x + 1] = table[2 * source[x] + 1]


def read_triangle(
    const uint8_t[::1] data,
    const int64_t[::1] starts,
    int depth,
    const float[::1] values,
    Py_ssize_t first,
    Py_ssize_t size,
    float[::1] out,
):
    cdef Py_ssize_t x, y, high, offset, low = first, end = first + starts.shape[0]
    cdef const uint8_t* pixel
    with nogil:
        while low < end:
            high = min(low + BAND, end)
            for x in range(high - 1):
                offset = x * (2 * size - x - 3) // 2 - 1
                for y in range(max(low, x + 1), high):
                    pixel = &data[starts[y - first] + depth * x]
                    out[offset + y] = values[pixel[0] if depth == 1 else pixel[0] + 256 * pixel[1]]
            low = high
