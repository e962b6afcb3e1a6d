#include "metric/assignment.h"

#include <limits>

namespace pyclust {

const std::vector<int>& Assignment::solve(const double* cost, int size) {
    rowOf_.assign(size + 1, -1);  // the extra column holds the row that is being placed
    previous_.resize(size);
    rowPrice_.assign(size, 0);
    columnPrice_.assign(size + 1, 0);
    for (int row = 0; row < size; ++row) augment(cost, size, row);
    rowOf_.pop_back();
    return rowOf_;
}

void Assignment::augment(const double* cost, int size, int row) {
    slack_.assign(size + 1, std::numeric_limits<double>::infinity());
    reached_.assign(size + 1, false);
    int column = size;
    rowOf_[column] = row;
    while (rowOf_[column] >= 0) {
        reached_[column] = true;
        const int from = rowOf_[column];
        int best = -1;
        for (int c = 0; c < size; ++c) {
            if (reached_[c]) continue;
            const double reduced = cost[from * size + c] - rowPrice_[from] - columnPrice_[c];
            if (!(reduced >= slack_[c])) {
                slack_[c] = reduced;
                previous_[c] = column;
            }
            if (best < 0 || slack_[c] < slack_[best]) best = c;
        }
        const double step = slack_[best];
        for (int c = 0; c <= size; ++c) {
            if (reached_[c]) {
                rowPrice_[rowOf_[c]] += step;
                columnPrice_[c] -= step;
            } else {
                slack_[c] -= step;
            }
        }
        column = best;
    }
    for (; column != size; column = previous_[column]) rowOf_[column] = rowOf_[previous_[column]];
}

}  // namespace pyclust
