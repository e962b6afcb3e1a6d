# Bringing whole molecules into one image.

cdef void place_leaders(const Cell* cell, double* centres, const int64_t* owners, Py_ssize_t count,
                        double* gaps, Py_ssize_t* nearest) noexcept nogil:
    """Move each molecule to the image that has a part nearest a placed one (Prim's order)."""
    cdef Py_ssize_t i, j, following = 0
    cdef int64_t owner
    cdef int k
    cdef double[3] delta, shift
    cdef double gap
    cdef bint moves
    for i in range(count):
        gaps[i], nearest[i] = 1e300, 0
    while following >= 0:
        owner = owners[following]
        for k in range(3):
            delta[k] = centres[3 * following + k] - centres[3 * nearest[following] + k]
        moves = needs_shift(cell, delta, shift)
        for j in range(count):
            if owners[j] == owner:
                gaps[j] = -1
                for k in range(3 * moves):
                    centres[3 * j + k] += shift[k]
        following = -1
        for i in range(count):
            if gaps[i] < 0:
                continue
            for j in range(count):
                if owners[j] == owner:
                    for k in range(3):
                        delta[k] = centres[3 * i + k] - centres[3 * j + k]
                    gap = shorten(cell, delta)
                    if gap < gaps[i]:
                        gaps[i], nearest[i] = gap, j
            if following < 0 or gaps[i] < gaps[following]:
                following = i


cdef extern from "images.h" namespace "codec" nogil:
    enum:
        BATCH "codec::batch"

    cdef struct Batch:
        float axis[3][BATCH]

    void wrap(const float* vectors, const float* reciprocal, Batch& near, Batch& turns)
    void best_steps(const Batch& near, const float* steps, int count, int* best)


cdef bint can_shorten(const Cell* cell, int step) noexcept nogil:
    """Whether a step helps any vector that lies within half a cell along each axis."""
    cdef double reach = 0
    cdef int i
    for i in range(3):
        reach += 0.5 * fabs(cell.vectors[i][0] * cell.steps[0][step]
                            + cell.vectors[i][1] * cell.steps[1][step]
                            + cell.vectors[i][2] * cell.steps[2][step])
    return reach > cell.halves[step] * (1 + 1e-6)


cdef bint place_followers(const Cell* cell, const double* middle, const double* centres,
                          Py_ssize_t count, float* shifts) noexcept nogil:
    """`find_shift` towards `middle`, for so many molecules at a time that the loops vectorise."""
    cdef Batch near, turns
    cdef int[BATCH] best
    cdef float[3][3] vectors, reciprocal
    cdef float[NEIGHBOURS][4] steps
    cdef float[2 * NEIGHBOURS + 2][3] moves
    cdef float x, y, z, moved = 0
    cdef int i, k, m, size, useful = 0
    cdef const float* move
    for k in range(3):
        moves[0][k] = 0
        for i in range(3):
            vectors[i][k] = <float> cell.vectors[i][k]
            reciprocal[i][k] = <float> cell.reciprocal[i][k]
    for i in range(NEIGHBOURS):
        steps[useful][3] = <float> cell.halves[i]
        for k in range(3):
            steps[useful][k] = <float> cell.steps[k][i]
            moves[2 * useful + 2][k] = <float> -STEPS[i][k]
            moves[2 * useful + 3][k] = <float> STEPS[i][k]
        useful += can_shorten(cell, i)
    memset(&near, 0, sizeof(near))
    while count > 0:
        size = <int> min(count, <Py_ssize_t> BATCH)
        for m in range(size):
            for k in range(3):
                near.axis[k][m] = <float> (centres[3 * m + k] - middle[k])
        wrap(vectors[0], reciprocal[0], near, turns)
        best_steps(near, steps[0], useful, best)
        for m in range(size):
            move = moves[best[m]]
            x = turns.axis[0][m] + move[0]
            y = turns.axis[1][m] + move[1]
            z = turns.axis[2][m] + move[2]
            moved += x * x + y * y + z * z
            for k in range(3):
                shifts[3 * m + k] = x * vectors[0][k] + y * vectors[1][k] + z * vectors[2][k]
        count, centres, shifts = count - size, centres + 3 * size, shifts + 3 * size
    return moved > 0


cdef void find_centres(const float* atoms, const int64_t[:, ::1] members, const double* weight,
                       double* centres) noexcept nogil:
    cdef Py_ssize_t i
    cdef int k
    cdef const float* atom
    cdef double* centre
    cdef double share
    for i in range(members.shape[0]):
        atom, centre, share = atoms + 3 * members[i, 0], centres + 3 * members[i, 1], weight[i]
        for k in range(3):
            centre[k] += share * atom[k]


cdef void move_parts(float* atoms, const int64_t[:, ::1] stretches,
                     const float* shifts) noexcept nogil:
    cdef Py_ssize_t s
    cdef float x, y, z
    cdef const float* shift
    cdef float* atom = atoms
    for s in range(stretches.shape[0]):
        shift = shifts + 3 * stretches[s, 1]
        x, y, z = shift[0], shift[1], shift[2]
        while atom < atoms + 3 * stretches[s, 0]:
            atom[0] += x
            atom[1] += y
            atom[2] += z
            atom += 3


def join_molecules(float[:, :, ::1] xyz, const double[:, :, ::1] boxes,
                   const int64_t[:, ::1] stretches, const int64_t[:, ::1] members,
                   const double[::1] weight, const int64_t[::1] owners,
                   Py_ssize_t always, Py_ssize_t total,
                   const uint8_t[::1] broken, uint8_t[::1] changed):
    cdef Cell cell
    cdef Py_ssize_t frame, m, moving, leaders = owners.shape[0]
    cdef double[3] middle
    cdef vector[double] centres = vector[double](3 * total), placed = vector[double](3 * leaders)
    cdef vector[double] gaps = vector[double](leaders)
    cdef vector[float] shifts = vector[float](3 * total)
    cdef vector[Py_ssize_t] nearest = vector[Py_ssize_t](leaders)
    with nogil:
        for frame in range(xyz.shape[0]):
            if not set_cell(&cell, &boxes[frame, 0, 0]):
                continue
            memset(centres.data(), 0, centres.size() * sizeof(double))
            find_centres(&xyz[frame, 0, 0], members, &weight[0], centres.data())
            memcpy(placed.data(), centres.data(), placed.size() * sizeof(double))
            place_leaders(&cell, placed.data(), &owners[0], leaders, gaps.data(), nearest.data())
            middle[0] = middle[1] = middle[2] = 0
            for m in range(3 * leaders):
                middle[m % 3] += placed[m] / leaders
                shifts[m] = <float> (placed[m] - centres[m])
                changed[frame] |= shifts[m] != 0
            moving = max(total if changed[frame] or broken[frame] else always, leaders)
            changed[frame] |= place_followers(&cell, middle, centres.data() + 3 * leaders,
                                              moving - leaders, shifts.data() + 3 * leaders)
            if changed[frame]:
                memset(shifts.data() + 3 * moving, 0, 3 * (total - moving) * sizeof(float))
                move_parts(&xyz[frame, 0, 0], stretches, shifts.data())
