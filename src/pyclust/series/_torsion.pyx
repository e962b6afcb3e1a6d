# cython: language_level=3, boundscheck=False, wraparound=False, initializedcheck=False
# cython: auto_pickle=False
"""The loop over dihedrals. `_torsion.pyi` states the contract."""

from cython cimport floating
from libc.math cimport sqrt
from libc.stdint cimport int64_t

cdef struct Vector:
    double x, y, z


cdef inline Vector between(const floating* tail, const floating* head) noexcept nogil:
    return Vector(<double>head[0] - tail[0], <double>head[1] - tail[1], <double>head[2] - tail[2])


cdef inline Vector cross(Vector u, Vector v) noexcept nogil:
    return Vector(u.y * v.z - u.z * v.y, u.z * v.x - u.x * v.z, u.x * v.y - u.y * v.x)


cdef inline double dot(Vector u, Vector v) noexcept nogil:
    return u.x * v.x + u.y * v.y + u.z * v.z


def sines_and_cosines(
    const floating[:, :, ::1] xyz,
    const int64_t[:, ::1] atoms,
    double[:, ::1] sines,
    double[:, ::1] cosines,
):
    cdef Py_ssize_t frame, k
    cdef Vector first, middle, far
    with nogil:
        for frame in range(xyz.shape[0]):
            for k in range(atoms.shape[0]):
                first = between(&xyz[frame, atoms[k, 0], 0], &xyz[frame, atoms[k, 1], 0])
                middle = between(&xyz[frame, atoms[k, 1], 0], &xyz[frame, atoms[k, 2], 0])
                far = between(&xyz[frame, atoms[k, 2], 0], &xyz[frame, atoms[k, 3], 0])
                far = cross(middle, far)
                sines[frame, k] = sqrt(dot(middle, middle)) * dot(first, far)
                cosines[frame, k] = dot(cross(first, middle), far)
