#include "pairs/link_store.h"

#include <numeric>

namespace pyclust {

void LinkStore::add(std::string_view records) {
    for (Reader in(records); !in.empty() && room_ >= 0; ++received_) {
        std::vector<Links>& links = later_[in.below(later_.size())];
        in.get(links);
        room_ -= static_cast<double>(links.size() * (sizeof(Links) + sizeof(Place)));
    }
    if (room_ < 0) later_.clear();
}

bool LinkStore::finish() {
    const auto panels = static_cast<std::int32_t>(later_.size());
    if (room_ < 0 || received_ != panels) return false;
    earlierStart_.resize(panels + 1);
    for (const auto& all : later_) {
        for (const Links& links : all) ++earlierStart_.at(links.columnPanel + 1);
    }
    std::partial_sum(earlierStart_.begin(), earlierStart_.end(), earlierStart_.begin());
    earlier_.resize(earlierStart_.back());
    std::vector<Index> next = earlierStart_;
    for (std::int32_t panel = 0; panel < panels; ++panel) {
        std::int32_t index = 0;
        for (const Links& links : later_[panel])
            earlier_[next[links.columnPanel]++] = {panel, index++};
    }
    return true;
}

}  // namespace pyclust
