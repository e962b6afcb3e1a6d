// Plain values as bytes, for questions and answers that travel between copies of one build.
#pragma once

#include <cstring>
#include <string>
#include <string_view>
#include <vector>

#include "pyclust/context.h"

namespace pyclust {

template <typename T>
void put(std::string& out, const T* values, Index count) {
    if (count > 0) out.append(reinterpret_cast<const char*>(values), count * sizeof(T));
}

template <typename T>
void put(std::string& out, const T& value) {
    put(out, &value, 1);
}

template <typename T>
void put(std::string& out, const std::vector<T>& values) {
    put(out, static_cast<Index>(values.size()));
    put(out, values.data(), values.size());
}

/// Takes back what put() wrote, in the same order.
class Reader {
public:
    explicit Reader(std::string_view bytes) : left_(bytes) {}

    bool empty() const { return left_.empty(); }
    std::string_view rest() const { return left_; }

    template <typename T>
    void get(T* values, Index count) {
        expect(count, sizeof(T));
        if (count > 0) std::memcpy(static_cast<void*>(values), left_.data(), count * sizeof(T));
        left_.remove_prefix(count * sizeof(T));
    }

    template <typename T>
    T get() {
        T value;
        get(&value, 1);
        return value;
    }

    template <typename T>
    void get(std::vector<T>& values) {
        const auto count = get<Index>();
        expect(count, sizeof(T));
        values.resize(count);
        get(values.data(), count);
    }

    /// An Index that must be below `limit`.
    Index below(Index limit) {
        const auto value = get<Index>();
        if (value < 0 || value >= limit) refuse();
        return value;
    }

private:
    [[noreturn]] static void refuse() {
        throw InputError("a worker's or a checkpoint's data is damaged");
    }

    void expect(Index count, std::size_t size) const {
        if (count < 0 || static_cast<std::size_t>(count) > left_.size() / size) refuse();
    }

    std::string_view left_;
};

}  // namespace pyclust
