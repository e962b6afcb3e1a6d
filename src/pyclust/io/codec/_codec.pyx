# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
# cython: initializedcheck=False, auto_pickle=False
"""The input layer's loops over characters, bits and atoms. `_codec.pyi` states the contracts."""

from libc.math cimport copysign, fabs, isfinite
from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memchr, memcmp, memcpy
from libcpp.string cimport string
from libcpp.vector cimport vector

include "text.pxi"
include "xdr.pxi"
include "periodic.pxi"
