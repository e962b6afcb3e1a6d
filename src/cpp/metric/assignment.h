#pragma once

#include <vector>

namespace pyclust {

/// The linear assignment problem, by shortest augmenting paths (the Hungarian method).
class Assignment {
public:
    /// For a row-major size x size table of costs, the row given to each column. The result is
    /// valid until the next call.
    const std::vector<int>& solve(const double* cost, int size);

private:
    void augment(const double* cost, int size, int row);

    std::vector<int> rowOf_, previous_;
    std::vector<double> rowPrice_, columnPrice_, slack_;
    std::vector<char> reached_;
};

}  // namespace pyclust
