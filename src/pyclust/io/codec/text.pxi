# Columns of fixed width, delimited tables, and printf-like output.

cdef extern from "numbers.h" namespace "codec":
    cdef struct Conversion:
        char kind, sign
        bint left, zeros
        int width, precision
    const char* parse_number(const char*, const char*, char, double*)
    bint parse_field(const char*, const char*, double*)
    void append_padded(string&, const Conversion&, char, const char*, Py_ssize_t) except +
    void append_integer(string&, const Conversion&, int64_t) except +
    void append_real(string&, const Conversion&, double) except +

ctypedef fused real:
    float
    double


cdef inline const char* line_end(const char* p, const char* end) noexcept:
    cdef const char* found = <const char*> memchr(p, 10, end - p)
    return found if found else end


cdef inline bint is_blank(char c) noexcept:
    return c == c' ' or c == c'\t' or c == c'\r'


def parse_fixed(const uint8_t[::1] data, const int64_t[::1] starts, const int64_t[::1] ends,
                int width, real[:, ::1] out):
    cdef const char* base = <const char*> &data[0]
    cdef const char *p
    cdef const char *end
    cdef const char *stop
    cdef const char *last
    cdef Py_ssize_t row, k, wanted = out.shape[1]
    cdef double value = 0
    for row in range(out.shape[0]):
        p, end, k = base + starts[row], base + ends[row], 0
        while k < wanted:
            if p >= end:
                return row
            stop = last = line_end(p, end)
            while last > p and is_blank((last - 1)[0]):
                last -= 1
            if (last - p) % width:
                return row
            while p < last and k < wanted:
                if not parse_field(p, p + width, &value):
                    return row
                out[row, k] = <real> value
                k += 1
                p += width
            p = stop + 1
    return -1


def parse_atom_lines(const uint8_t[::1] data, int column, int width, bint records,
                     real[:, ::1] out):
    cdef const char* p = <const char*> &data[0]
    cdef const char* end = p + data.shape[0]
    cdef const char *stop
    cdef const char *field
    cdef Py_ssize_t count = 0, k
    cdef double value = 0
    while p < end:
        stop = line_end(p, end)
        if not records or (stop - p >= 6 and not (memcmp(p, b"ATOM", 4) and memcmp(p, b"HETATM", 6))):
            if count < out.shape[0]:
                if stop - p < column + 3 * width:
                    return -1 - count
                for k in range(3):
                    field = p + column + k * width
                    if not parse_field(field, field + width, &value):
                        return -1 - count
                    out[count, k] = <real> value
            count += 1
        p = stop + 1
    return count


cdef inline const char* skip_padding(const char* p, const char* end, char delimiter) noexcept:
    while p < end and p[0] != delimiter and (is_blank(p[0]) or p[0] == c'"'):
        p += 1
    return p


cdef bint holds_cells(const char* p, const char* end, char delimiter) noexcept:
    while p < end and (p[0] == delimiter or is_blank(p[0]) or p[0] == c'"'):
        p += 1
    return p < end and p[0] != c'#' and p[0] != c'@'


cdef bint parse_row(const char* p, const char* end, char delimiter, char point, real* row,
                    Py_ssize_t columns) noexcept:
    cdef Py_ssize_t k
    cdef const char* after
    cdef const char* first = p
    cdef bint quoted
    cdef double value = 0
    p = skip_padding(p, end, delimiter)
    for k in range(columns):
        # A comma that also parts the cells is a decimal mark only within quotes.
        quoted = point != delimiter or (p > first and (p - 1)[0] == c'"')
        after = parse_number(p, end, point if quoted else c'.', &value)
        if not after or not isfinite(<real> value):
            return False
        row[k] = <real> value
        p = skip_padding(after, end, delimiter)
        if p == end or p[0] == c'#':
            continue
        if delimiter:
            if p[0] != delimiter:
                return False
            p = skip_padding(p + 1, end, delimiter)
        elif p == after:
            return False
    while p < end and (p[0] == delimiter or is_blank(p[0])):
        p += 1
    return p == end or p[0] == c'#'


def parse_table(const uint8_t[::1] data, Py_ssize_t start, char delimiter, char point,
                real[:, ::1] out):
    cdef const char* base = <const char*> &data[0]
    cdef const char* p = base + start
    cdef const char* end = base + data.shape[0]
    cdef const char* stop
    cdef Py_ssize_t rows = 0
    skipped = []
    while p < end:
        stop = line_end(p, end)
        if not holds_cells(p, stop, delimiter):
            if stop - p > 1:
                skipped.append(p[:stop - p])
        elif rows < out.shape[0] and parse_row(p, stop, delimiter, point, &out[rows, 0],
                                               out.shape[1]):
            rows += 1
        else:
            return rows, p - base, skipped
        p = stop + 1
    return rows, -1, skipped


cdef struct Column:
    Conversion how
    const char* data
    Py_ssize_t itemsize


cdef int append_cell(string& out, const Column& column, Py_ssize_t row) except -1:
    cdef const char* cell = column.data + row * column.itemsize
    cdef Py_ssize_t length = column.itemsize
    if column.how.kind == c'd':
        append_integer(out, column.how, (<const int64_t*> cell)[0])
    elif column.how.kind != c's':
        append_real(out, column.how, (<const double*> cell)[0])
    else:
        while length and not cell[length - 1]:
            length -= 1
        if 0 <= column.how.precision < length:
            length = column.how.precision
        append_padded(out, column.how, 0, cell, length)
    return 0


def format_rows(list arrays, list conversions, vector[string] literals, Py_ssize_t rows):
    cdef vector[Column] columns
    cdef Column column
    cdef const uint8_t[::1] raw
    cdef string out
    cdef Py_ssize_t row
    cdef size_t k
    for array, (flags, width, precision, kind) in zip(arrays, conversions):
        raw = array.view("u1")
        column.data, column.itemsize = <const char*> &raw[0], array.itemsize
        column.how.kind, column.how.width, column.how.precision = ord(kind), width, precision
        column.how.sign = c'+' if "+" in flags else c' ' if " " in flags else 0
        column.how.left, column.how.zeros = "-" in flags, "0" in flags
        columns.push_back(column)
    for row in range(rows):
        for k in range(columns.size()):
            if literals[k].size():
                out.append(literals[k])
            append_cell(out, columns[k], row)
        out.append(literals.back())
    return out
