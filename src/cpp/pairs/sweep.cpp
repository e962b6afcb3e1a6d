#include "pairs/sweep.h"

#include <algorithm>
#include <mutex>

#include "support/memory.h"
#include "support/parallel.h"

namespace pyclust {
namespace {

constexpr Index kBlock = Search::kBlock;

const char* stageOf(Kind kind) {
    return kind >= Kind::Nearest    ? "nearest frames"
           : kind == Kind::Farthest ? "farthest pair"
                                    : "neighbours";
}

/// The blocks that have any rows.
std::vector<Index> blocksOf(const Question& question) {
    std::vector<Index> blocks;
    for (std::size_t panel = 0; panel < question.rows.size(); ++panel) {
        const Index block = panel / kBlock;
        if (question.rows[panel] && (blocks.empty() || blocks.back() != block))
            blocks.push_back(block);
    }
    if (question.symmetric()) {  // long and short rows in turn, so that progress is even
        const std::vector<Index> sorted = blocks;
        for (std::size_t i = 0; i < sorted.size(); ++i) {
            blocks[i] = sorted[i % 2 ? sorted.size() - 1 - i / 2 : i / 2];
        }
    }
    return blocks;
}

/// It depends on the question alone, so that a checkpoint outlives a change of machine.
Index taskCount(Index blocks) {
    return std::clamp<Index>(blocks / 4, 1, 128);
}

void scanBlock(const Question& question, Index block, Scanner& scanner) {
    const auto panels = static_cast<Index>(question.rows.size());
    Index low = block * kBlock, high = std::min(panels, low + kBlock), count = 0;
    Rows rows[kBlock];
    for (Index panel = low; panel < high; ++panel) {
        if (question.rows[panel]) rows[count++] = {panel, question.rows[panel]};
    }
    if (question.kind < Kind::Nearest)
        return scanner.scan(rows, count, question.symmetric() ? low : 0, panels);
    // Outwards from each row's own panel: the likeliest frames come first, and shorten its reach.
    for (Index i = 0; i < count; ++i) {
        scanner.scan(rows + i, 1, rows[i].panel, rows[i].panel + 1);
        scanner.scan(rows + i, 1, rows[i].panel + 1, high);
        scanner.scan(rows + i, 1, low, rows[i].panel);
    }
    for (Index width = kBlock; low > 0 || high < panels; width *= 4) {
        const Index lower = std::max<Index>(0, low - width),
                    higher = std::min(panels, high + width);
        scanner.scan(rows, count, lower, low);
        scanner.scan(rows, count, high, higher);
        low = lower;
        high = higher;
    }
}

std::vector<Index> sweepBlocks(const Question& question, const std::vector<Index>& blocks,
                               const Layout& layout, const Context& context,
                               const Collect& collect) {
    const Index sumSize = question.sumCount() * layout.panelCount() * kPanel;
    const double eachThread = 8.0 * (question.kind == Kind::Components ? layout.size() : sumSize);
    requireMemory(context,
                  eachThread * threadCount(context) + (context.memory ? layout.bytes() : 0),
                  "searching " + std::to_string(layout.size()) + " frames",
                  "raise the memory limit, or use fewer threads or frames");
    const MakeSearch make =
        (question.kind >= Kind::Farthest ? nearestSearch : countingSearch)(question, layout);
    std::vector<std::unique_ptr<Search>> searches(threadCount(context));
    std::mutex collecting;
    parallelFor(context, stageOf(question.kind), blocks.size(), [&](Index i, int thread) {
        auto& search = searches[thread];
        if (!search) (search = make())->sums.resize(sumSize);
        Scanner scanner(layout, question.columns.data(), question.symmetric(), *search);
        search->begin(blocks[i] * kBlock);
        scanBlock(question, blocks[i], scanner);
        std::string records;
        search->end(records);
        const std::lock_guard<std::mutex> lock(collecting);
        if (collect) collect(records);
    });
    std::vector<Index> sums(sumSize);
    for (const auto& search : searches) {
        for (Index i = 0; search && i < sumSize; ++i) sums[i] += search->sums[i];
    }
    return sums;
}

/// Most of a task's sums are small, so they travel in as many groups of seven bits as they need.
void putSums(std::string& out, const std::vector<Index>& sums) {
    for (std::uint64_t sum : sums) {
        for (; sum >= 128; sum >>= 7) out.push_back(static_cast<char>(sum | 128));
        out.push_back(static_cast<char>(sum));
    }
}

void addSums(Reader& in, std::vector<Index>& sums) {
    for (Index& sum : sums) {
        for (int shift = 0; shift < 63; shift += 7) {
            const auto byte = in.get<std::uint8_t>();
            sum += static_cast<Index>(byte & 127) << shift;
            if (byte < 128) break;
        }
    }
}

/// Instruction sets round differently, so answers fit together only if this is equal.
std::uint64_t fingerprint(const Layout& layout) {
    std::uint64_t hash = 14695981039346656037u;
    const auto mix = [&](std::uint64_t value) { hash = (hash ^ value) * 1099511628211u; };
    for (const char* letter = instructionSet(); *letter; ++letter) mix(*letter);
    for (const Index place : layout.order) mix(place);
    return hash;
}

}  // namespace

std::vector<Index> sweep(const Question& question, const Layout& layout, const Context& context,
                         const Delegate& delegate, const Collect& collect) {
    const std::vector<Index> blocks = blocksOf(question);
    if (!delegate) return sweepBlocks(question, blocks, layout, context, collect);
    std::vector<Index> sums(question.sumCount() * layout.panelCount() * kPanel);
    runTasks(delegate, encode(question, layout), taskCount(blocks.size()), context,
             stageOf(question.kind), [&](Index, Reader in) {
                 addSums(in, sums);
                 if (collect) collect(in.rest());
             });
    return sums;
}

void runTasks(const Delegate& delegate, const std::string& question, Index tasks,
              const Context& context, const char* stage,
              const std::function<void(Index, Reader)>& take) {
    Progress progress(context, stage);
    std::vector<char> arrived(tasks);
    Index done = 0;
    delegate(question, tasks, [&](Index task, const std::string& answer) {
        if (task < 0 || task >= tasks || arrived[task]++)
            throw InputError("a task was answered twice, or never set");
        take(task, Reader(answer));
        progress.update(static_cast<double>(++done) / tasks);
    });
    if (done < tasks) throw InputError("the workers left some tasks unanswered");
}

std::string sweepTask(const Question& question, Index task, const Layout& layout,
                      const Context& context) {
    constexpr std::size_t kMostLists = 32 << 20;
    const std::vector<Index> all = blocksOf(question);
    const Index count = all.size(), tasks = taskCount(count);
    if (task < 0 || task >= tasks) throw InputError("the question has no such task");
    const std::vector<Index> blocks(all.begin() + task * count / tasks,
                                    all.begin() + (task + 1) * count / tasks);
    std::string records, answer;
    bool dropped = false;
    putSums(answer, sweepBlocks(question, blocks, layout, context, [&](std::string_view more) {
                dropped |=
                    question.kind == Kind::Lists && records.size() + more.size() > kMostLists;
                if (!dropped) records += more;
            }));
    return dropped ? answer : answer + records;
}

std::string encode(const Question& question, const Layout& layout) {
    std::string out;
    put(out, layout.plan);
    put(out, fingerprint(layout));
    put(out, question.kind);
    put(out, question.k);
    put(out, question.numbers);
    put(out, question.core);
    put(out, question.limit);
    put(out, question.rows);
    put(out, question.columns);
    return out;
}

Plan planOf(const std::string& encoded) {
    return Reader(encoded).get<Plan>();
}

Question decode(const std::string& encoded, const Layout& layout) {
    Reader in(encoded);
    in.get<Plan>();
    if (in.get<std::uint64_t>() != fingerprint(layout)) {
        throw InputError(
            "a worker has other frames or another kind of CPU: set PYCLUST_ISA to an "
            "instruction set that every machine has");
    }
    Question question;
    question.kind = in.get<Kind>();
    question.k = in.get<Index>();
    in.get(question.numbers);
    in.get(question.core);
    in.get(question.limit);
    in.get(question.rows);
    in.get(question.columns);
    return question;
}

}  // namespace pyclust
