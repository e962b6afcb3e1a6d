// Decimal text to and from doubles: correctly rounded, and independent of the locale.
#pragma once

#include <Python.h>

#include <charconv>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <new>
#include <string>

namespace codec {

// Every power of ten that a double holds exactly.
constexpr double powers_of_ten[] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                    1e8,  1e9,  1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
                                    1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};

inline bool is_digit(char c) {
    return c >= '0' && c <= '9';
}

// The unsigned number in [first, last), whose syntax has been checked; NaN if it is out of range.
inline double parse_long_number(const char* first, const char* last) {
    char text[400];
    if (last - first >= static_cast<std::ptrdiff_t>(sizeof text)) return NAN;
    char* end = text;
    for (; first < last; ++first) {
        *end++ = *first == ',' ? '.' : (*first | 0x20) == 'd' ? 'e' : *first;
    }
    *end = '\0';
#ifdef __cpp_lib_to_chars
    double value = 0;
    if (std::from_chars(text, end, value).ec == std::errc()) return value;
#endif
    return PyOS_string_to_double(text, nullptr, nullptr);
}

// Reads one finite number, with `point` as its decimal mark and E or D before its exponent.
// Returns where it ends, or null if there is none.
inline const char* parse_number(const char* p, const char* end, char point, double* value) {
    const bool negative = p < end && *p == '-';
    if (negative || (p < end && *p == '+')) ++p;
    const char* const first = p;
    std::uint64_t mantissa = 0;
    std::ptrdiff_t exponent = 0;
    for (; p < end && is_digit(*p); ++p) mantissa = mantissa * 10 + (*p - '0');
    std::ptrdiff_t digits = p - first;
    if (p < end && *p == point) {
        for (++p; p < end && is_digit(*p); ++p, --exponent) mantissa = mantissa * 10 + (*p - '0');
        digits -= exponent;
    }
    if (digits == 0) return nullptr;
    if (p < end && ((*p | 0x20) == 'e' || (*p | 0x20) == 'd')) {
        const bool down = ++p < end && *p == '-';
        if (down || (p < end && *p == '+')) ++p;
        if (p == end || !is_digit(*p)) return nullptr;
        std::ptrdiff_t power = 0;
        for (; p < end && is_digit(*p); ++p) power = power < 9999 ? power * 10 + (*p - '0') : power;
        exponent += down ? -power : power;
    }
    double size = static_cast<double>(mantissa);
    if (digits > 15 || exponent < -22 || exponent > 22) {
        size = parse_long_number(first, p);
        if (!std::isfinite(size)) return nullptr;
    } else if (exponent < 0) {
        size /= powers_of_ten[-exponent];
    } else {
        size *= powers_of_ten[exponent];
    }
    *value = negative ? -size : size;
    return p;
}

// Reads a column of fixed width that holds one number and blanks.
inline bool parse_field(const char* p, const char* end, double* value) {
    while (p < end && *p == ' ') ++p;
    p = parse_number(p, end, '.', value);
    if (!p) return false;
    while (p < end && *p == ' ') ++p;
    return p == end;
}

// One printf conversion.
struct Conversion {
    char kind;  // d, f, e, g, E, G or s
    char sign;  // what precedes a positive number: '+', ' ' or 0
    bool left, zeros;
    int width, precision;
};

inline void append_padded(std::string& out, const Conversion& how, char sign, const char* text,
                          std::ptrdiff_t length) {
    const std::ptrdiff_t spare = how.width - length - (sign != 0);
    const std::size_t padding = spare > 0 ? static_cast<std::size_t>(spare) : 0;
    if (!how.left && !how.zeros) out.append(padding, ' ');
    if (sign) out.push_back(sign);
    if (!how.left && how.zeros) out.append(padding, '0');
    out.append(text, static_cast<std::size_t>(length));
    if (how.left) out.append(padding, ' ');
}

inline void append_digits(std::string& out, const Conversion& how, bool negative,
                          std::uint64_t digits, int decimals) {
    char text[48];
    char* const end = text + sizeof text;
    char* p = end;
    for (int k = 0; k < decimals; ++k, digits /= 10) *--p = static_cast<char>('0' + digits % 10);
    if (decimals) *--p = '.';
    do *--p = static_cast<char>('0' + digits % 10);
    while (digits /= 10);
    append_padded(out, how, negative ? '-' : how.sign, p, end - p);
}

inline void append_integer(std::string& out, const Conversion& how, std::int64_t value) {
    const auto bits = static_cast<std::uint64_t>(value);
    append_digits(out, how, value < 0, value < 0 ? 0 - bits : bits, 0);
}

inline void append_real(std::string& out, const Conversion& how, double value) {
    const double size = std::fabs(value);
    const bool negative = std::signbit(value) && !std::isnan(value);
    if (how.kind == 'f' && how.precision <= 15) {
        const double scaled = size * powers_of_ten[how.precision];
        if (scaled < 1e12) {
            const auto whole = static_cast<std::uint64_t>(scaled);
            const double rest = scaled - static_cast<double>(whole);
            // Near a tie the product's own rounding could decide, so ties take the exact route.
            if (std::fabs(rest - 0.5) > 1e-3) {
                return append_digits(out, how, negative, whole + (rest > 0.5), how.precision);
            }
        }
    }
    const char sign = negative ? '-' : how.sign;
#ifdef __cpp_lib_to_chars
    if (how.kind >= 'a' && how.precision < 64) {
        const auto style = how.kind == 'f'   ? std::chars_format::fixed
                           : how.kind == 'e' ? std::chars_format::scientific
                                             : std::chars_format::general;
        char text[400];
        const char* end = std::to_chars(text, text + sizeof text, size, style, how.precision).ptr;
        return append_padded(out, how, sign, text, end - text);
    }
#endif
    char* exact = PyOS_double_to_string(size, how.kind, how.precision, 0, nullptr);
    if (!exact) throw std::bad_alloc();
    append_padded(out, how, sign, exact, static_cast<std::ptrdiff_t>(std::strlen(exact)));
    PyMem_Free(exact);
}

}  // namespace codec
