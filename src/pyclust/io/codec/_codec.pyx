# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
# cython: initializedcheck=False, auto_pickle=False
"""The input layer's loops over characters, bits and atoms. `_codec.pyi` states the contracts."""

from libc.math cimport copysign, fabs, isfinite
from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memchr, memcmp, memcpy, memset
from libcpp.string cimport string
from libcpp.vector cimport vector

include "text.pxi"
include "xdr.pxi"
include "periodic.pxi"
include "joining.pxi"


cdef extern from "pieces.h" namespace "codec" nogil:
    int read_piece(int file, int64_t offset, uint8_t* out, int64_t length)


def read_pieces(int file, const int64_t[::1] offsets, const int64_t[::1] edges, uint8_t[::1] out):
    cdef Py_ssize_t i
    cdef int status = 0
    with nogil:
        for i in range(offsets.shape[0]):
            status = read_piece(file, offsets[i], &out[edges[i]], edges[i + 1] - edges[i])
            if status:
                break
    return status


def interleave(const float[:, :] x, const float[:, :] y, const float[:, :] z,
               const int64_t[::1] columns, float[:, :, ::1] out):
    cdef Py_ssize_t frame, atom, column
    with nogil:
        for frame in range(out.shape[0]):
            for atom in range(out.shape[1]):
                column = columns[atom]
                out[frame, atom, 0] = x[frame, column]
                out[frame, atom, 1] = y[frame, column]
                out[frame, atom, 2] = z[frame, column]
