// A test framework in a page, so that the core's tests need nothing but a compiler.
#pragma once

#include <cmath>
#include <stdexcept>
#include <string>

#include "pyclust/context.h"

namespace check {

bool add(const char* file, const char* name, void (*body)());

/// Names the input that a loop has reached; a failure reports it.
void on(const std::string& input);

inline void that(bool holds, const std::string& what, int line) {
    if (!holds) throw std::runtime_error("line " + std::to_string(line) + ": " + what);
}

inline void close(double found, double expected, double tolerance, const char* what, int line) {
    if (std::abs(found - expected) <= tolerance) return;
    that(false, what + (" is " + std::to_string(found)) + ", not " + std::to_string(expected),
         line);
}

template <typename Work>
void refused(Work work, const char* words, int line) {
    std::string message = "no error";
    try {
        work();
    } catch (const pyclust::InputError& error) {
        message = error.what();
    }
    that(message.find(words) != std::string::npos, message + ", and not: " + words, line);
}

}  // namespace check

#define TEST(name)                                                     \
    static void name();                                                \
    static const bool name##Added = check::add(__FILE__, #name, name); \
    static void name()

#define CHECK(...) check::that(static_cast<bool>(__VA_ARGS__), #__VA_ARGS__, __LINE__)
#define CHECK_CLOSE(found, expected, tolerance) \
    check::close(found, expected, tolerance, #found, __LINE__)

/// The expression throws an InputError that holds these words.
#define CHECK_REFUSED(words, ...) check::refused([&] { (void)(__VA_ARGS__); }, words, __LINE__)
