// Finds neighbouring accesses that one check can cover.
#pragma once

#include <cstdint>
#include <deque>
#include <vector>

#include "compiler/analysis/known_conditions.hpp"
#include "compiler/analysis/offset_terms.hpp"

namespace scoria::compiler::analysis {

// Loads, or stores, whose addresses differ only by constants, with nothing between them that could tell if they were
// made together.
struct AccessGroup {
  struct Member {
    const ir::Node* node = nullptr;
    int64_t constantBytes = 0;
    const ir::Node* repeats = nullptr;  // an earlier load with the same results. Only its bounds are checked again.
  };

  OffsetTerms terms;  // with a constant of zero
  std::vector<Member> members;
  const ir::Node* valid = nullptr;  // the members' flag; null if it is true wherever they run

  const ir::Node* first() const { return members.front().node; }
};

class AccessGroups {
 public:
  AccessGroups(const ir::Function& function, const Divergence& divergence);

  // The group to make in place of this access: at the first of its loads, or the last of its stores. Else null.
  const AccessGroup* at(const ir::Node* access) const { return placed_[access->id]; }

  const std::deque<AccessGroup>& all() const { return groups_; }

 private:
  void scan(const ir::Nodes& region, const Divergence& divergence);
  void scanArms(const ir::Node* branch, const Divergence& divergence);
  const ir::Node* findRepeated(const ir::Node* access);

  std::vector<const ir::Node*> recentLoads_;  // that dominate the scan's position, with no other effect since
  KnownConditions known_;
  std::deque<AccessGroup> groups_;
  std::vector<const AccessGroup*> placed_;
};

}  // namespace scoria::compiler::analysis
