// The one loop over pairs that every search uses.
#pragma once

#include <vector>

#include "pairs/layout.h"

namespace pyclust {

/// The pairs of two panels that are within reach.
struct Hit {
    Index rowPanel, columnPanel;
    Mask rows;               ///< those that have any
    Mask columns[kPanel];    ///< for each row
    const float* distances;  ///< valid at least for those pairs
    Index stride;

    float distance(int row, int column) const { return distances[row * stride + column]; }
};

class Visitor : public Reach {
public:
    virtual void visit(const Hit& hit) = 0;

protected:
    ~Visitor() = default;
};

/// Finds, on one thread, the pairs of different frames that are within a visitor's reach.
class Scanner {
public:
    /// Only the frames in `columns`, a mask for each panel, are looked for. If `upper`, each pair
    /// is seen from its earlier position only.
    Scanner(const Layout& layout, const Mask* columns, bool upper, Visitor& visitor);

    /// Visits `count` panels of rows against the panels from `first` to before `last`. Each panel
    /// of rows meets the columns in rising order.
    void scan(const Rows* rows, Index count, Index first, Index last);

private:
    void scanWhole(const Rows* rows, Index count, Index first, Index last);
    void scanSome(const Rows* rows, Index count, Index first, Index last);
    void examine(Candidate candidate);
    void report(const Candidate& candidate, const float* reach, const Mask* near,
                const float* distances, Index stride);

    const kernel::Kernels& kernels_ = kernel::kernels();
    const Layout& layout_;
    const Mask* columns_;
    bool upper_;
    Visitor& visitor_;
    std::vector<Candidate> candidates_;
    std::vector<float> buffer_;
};

/// The reach that takes in exactly the distances that are within `cutoff`. Throws if it is NaN.
float reachBelow(double cutoff);

}  // namespace pyclust
