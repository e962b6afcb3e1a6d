# Nearest images in any periodic cell, and what is built on them.

cdef enum:
    NEIGHBOURS = 13

# One of each opposite pair among the 26 cells around a cell.
cdef double[NEIGHBOURS][3] STEPS = [
    [1, 0, 0], [0, 1, 0], [0, 0, 1], [1, 1, 0], [1, -1, 0], [1, 0, 1], [1, 0, -1], [0, 1, 1],
    [0, 1, -1], [1, 1, 1], [1, 1, -1], [1, -1, 1], [1, -1, -1],
]
# Adding this rounds a double to a whole number, with no call into the maths library.
cdef double ROUNDER = 1.5 * (1ull << 52)

cdef struct Cell:
    double steps[3][NEIGHBOURS]  # STEPS in Å, by axis.
    double halves[NEIGHBOURS]  # Half their squared lengths.
    double vectors[3][3]
    double reciprocal[3][3]
    double safe  # A vector whose squared length is below this is its own nearest image.


cdef inline double dot(const double* a, const double* b) noexcept nogil:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


cdef inline double combine(const Cell* cell, const double* turns, int axis) noexcept nogil:
    return (turns[0] * cell.vectors[0][axis] + turns[1] * cell.vectors[1][axis]
            + turns[2] * cell.vectors[2][axis])


cdef bint set_cell(Cell* cell, const double* box) noexcept nogil:
    """False for a placeholder: a box of zeros, or one too thin to hold a bond."""
    cdef int i, k
    cdef const double *u
    cdef const double *v
    cdef double volume, largest = 0
    memcpy(cell.vectors, box, 9 * sizeof(double))
    for i in range(3):
        u, v = box + 3 * ((i + 1) % 3), box + 3 * ((i + 2) % 3)
        for k in range(3):
            cell.reciprocal[i][k] = u[(k + 1) % 3] * v[(k + 2) % 3] - u[(k + 2) % 3] * v[(k + 1) % 3]
    volume = dot(box, cell.reciprocal[0])
    if not (isfinite(volume) and fabs(volume) > 1e-6):
        return False
    for i in range(3):
        for k in range(3):
            cell.reciprocal[i][k] /= volume
        largest = max(largest, dot(cell.reciprocal[i], cell.reciprocal[i]))
    for i in range(NEIGHBOURS):
        cell.halves[i] = 0
        for k in range(3):
            cell.steps[k][i] = combine(cell, STEPS[i], k)
            cell.halves[i] += 0.5 * cell.steps[k][i] * cell.steps[k][i]
    cell.safe = 0.25 / largest
    return cell.safe > 4


cdef bint find_shift(const Cell* cell, const double* delta, double* shift) noexcept nogil:
    """The lattice vector that makes `delta` shortest, and whether it is other than zero."""
    cdef double[3] turns, near
    cdef double[NEIGHBOURS] along
    cdef double gain, most = 0, sign
    cdef int i, k, best = 0
    for i in range(3):
        turns[i] = ROUNDER - (dot(delta, cell.reciprocal[i]) + ROUNDER)
    for k in range(3):
        near[k] = delta[k] + combine(cell, turns, k)
    if dot(near, near) > cell.safe:
        for i in range(NEIGHBOURS):
            along[i] = (near[0] * cell.steps[0][i] + near[1] * cell.steps[1][i]
                        + near[2] * cell.steps[2][i])
        for i in range(NEIGHBOURS):
            gain = fabs(along[i]) - cell.halves[i]
            best = i if gain > most else best
            most = gain if gain > most else most
        sign = copysign(most > 0, along[best])
        for k in range(3):
            turns[k] -= sign * STEPS[best][k]
    for k in range(3):
        shift[k] = combine(cell, turns, k)
    return dot(turns, turns) > 0


cdef inline bint needs_shift(const Cell* cell, const double* delta, double* shift) noexcept nogil:
    return dot(delta, delta) > cell.safe and find_shift(cell, delta, shift)


cdef inline double shorten(const Cell* cell, double* delta) noexcept nogil:
    cdef double[3] shift
    cdef int k
    if needs_shift(cell, delta, shift):
        for k in range(3):
            delta[k] += shift[k]
    return dot(delta, delta)


def nearest_images(double[:, :, ::1] deltas, const double[:, :, ::1] boxes):
    cdef Cell cell
    cdef Py_ssize_t frame, i
    with nogil:
        for frame in range(deltas.shape[0]):
            if set_cell(&cell, &boxes[frame, 0, 0]):
                for i in range(deltas.shape[1]):
                    shorten(&cell, &deltas[frame, i, 0])


def make_whole(float[:, :, ::1] xyz, const double[:, :, ::1] boxes, const int64_t[:, ::1] links,
               uint8_t[::1] changed):
    cdef Cell cell
    cdef Py_ssize_t frame, link
    cdef int k
    cdef float *atoms
    cdef float *atom
    cdef float *parent
    cdef float x, y, z, safe
    cdef double[3] delta, shift
    with nogil:
        for frame in range(xyz.shape[0]):
            if not set_cell(&cell, &boxes[frame, 0, 0]):
                continue
            atoms, safe = &xyz[frame, 0, 0], <float> cell.safe
            for link in range(links.shape[0]):
                atom, parent = atoms + 3 * links[link, 0], atoms + 3 * links[link, 1]
                x, y, z = atom[0] - parent[0], atom[1] - parent[1], atom[2] - parent[2]
                if x * x + y * y + z * z <= safe:
                    continue
                delta[0], delta[1], delta[2] = x, y, z
                if find_shift(&cell, delta, shift):
                    changed[frame] = 1
                    for k in range(3):
                        atom[k] = <float> (atom[k] + shift[k])


def close_pairs(const double[:, ::1] xyz, const double[:, ::1] box, const double[::1] radii,
                const int64_t[::1] ends):
    cdef Cell cell
    cdef bint periodic = set_cell(&cell, &box[0, 0])
    cdef Py_ssize_t i, j
    cdef int k
    cdef double[3] delta
    cdef double gap, reach
    cdef vector[int64_t] pairs
    for i in range(xyz.shape[0]):
        if radii[i] <= 0:
            continue
        for j in range(i + 1, ends[i]):
            for k in range(3):
                delta[k] = xyz[j, k] - xyz[i, k]
            gap = shorten(&cell, delta) if periodic else dot(delta, delta)
            reach = radii[i] + radii[j]
            if radii[j] > 0 and 0.25 < gap < reach * reach:
                pairs.push_back(i)
                pairs.push_back(j)
    return (<const char*> pairs.data())[:8 * pairs.size()]


def spanning_forest(const int64_t[::1] starts, const int64_t[::1] neighbours, int64_t[::1] parents,
                    int64_t[::1] order, int64_t[::1] pieces):
    cdef Py_ssize_t root, edge, head = 0, tail = 0
    cdef int64_t atom, other, piece = 0
    pieces[:] = -1
    for root in range(parents.shape[0]):
        if pieces[root] >= 0:
            continue
        parents[root], pieces[root], order[tail] = -1, piece, root
        tail += 1
        while head < tail:
            atom = order[head]
            head += 1
            for edge in range(starts[atom], starts[atom + 1]):
                other = neighbours[edge]
                if pieces[other] < 0:
                    parents[other], pieces[other], order[tail] = atom, piece, other
                    tail += 1
        piece += 1


def mark_ancestors(const int64_t[::1] parents, uint8_t[::1] marked):
    cdef Py_ssize_t i
    cdef int64_t atom
    for i in range(parents.shape[0]):
        atom = parents[i] if marked[i] else -1
        while atom >= 0 and not marked[atom]:
            marked[atom] = 1
            atom = parents[atom]
