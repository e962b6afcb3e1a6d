// A search over all frames, as a value that can be done here, sent to workers, or checkpointed.
#pragma once

#include <functional>
#include <memory>
#include <string>
#include <string_view>

#include "pairs/scan.h"
#include "pairs/wire.h"
#include "pyclust/pairs.h"

namespace pyclust {

enum class Kind : std::int32_t {
    Matrix,      ///< rows of the matrix, which needs no Search
    Lists,       ///< sums: neighbours within numbers[0]; records: who they are
    Count,       ///< sums: neighbours within each of `numbers`
    Tally,       ///< sums: for each column, the rows within numbers[0]
    Gaussian,    ///< sums: the density for the width numbers[0], in units of 2^-32
    Components,  ///< records: pairs of positions that join the neighbours within numbers[0]
    Farthest,    ///< records: Edges, among which is the longest
    Nearest,     ///< records: each row's k nearest columns
    Higher,      ///< the same, among those of higher `numbers`
    Other,       ///< the same, among those of other `numbers`
};

/// Its arrays are by position or by panel.
struct Question {
    Kind kind = Kind::Matrix;
    Index k = 0;
    std::vector<double> numbers;
    std::vector<float> core;   ///< if any, no frame's distances count as less than this
    std::vector<float> limit;  ///< if any, how far each row need look
    std::vector<Mask> rows, columns;

    /// Whether rows and columns are the same frames, so that a pair need be seen only once.
    bool symmetric() const { return kind != Kind::Tally && kind < Kind::Nearest; }

    /// How many sums each position has.
    Index sumCount() const { return kind <= Kind::Gaussian ? numbers.size() : 0; }
};

/// One thread's part in a sweep, which goes through the rows in blocks of panels.
class Search : public Visitor {
public:
    static constexpr Index kBlock = 16;

    virtual ~Search() = default;
    virtual void begin(Index /*firstPanel*/) {}
    virtual void end(std::string& /*records*/) {}

    /// Question::sumCount() arrays, each of whole panels. Integers add up the same in any order.
    std::vector<Index> sums;
};

using MakeSearch = std::function<std::unique_ptr<Search>()>;
MakeSearch countingSearch(const Question& question, const Layout& layout);
MakeSearch nearestSearch(const Question& question, const Layout& layout);

/// Takes the records of one or more blocks, in no set order and one call at a time.
using Collect = std::function<void(std::string_view)>;

/// Does a sweep, here or through `delegate`, and returns its sums. The records of Kind::Lists may
/// be incomplete if they were too many to send.
std::vector<Index> sweep(const Question& question, const Layout& layout, const Context& context,
                         const Delegate& delegate, const Collect& collect = {});

/// A question for a Delegate, and back. Both ends must have the same layout.
std::string encode(const Question& question, const Layout& layout);
Plan planOf(const std::string& encoded);
Question decode(const std::string& encoded, const Layout& layout);

/// Has `delegate` answer every task exactly once, and passes the answers to `take`.
void runTasks(const Delegate& delegate, const std::string& question, Index tasks,
              const Context& context, const char* stage,
              const std::function<void(Index, Reader)>& take);

/// One task of a sweep that was delegated.
std::string sweepTask(const Question& question, Index task, const Layout& layout,
                      const Context& context);

}  // namespace pyclust
