#include "compiler/analysis/access_groups.hpp"

#include <algorithm>
#include <utility>

#include "compiler/ir/access.hpp"

namespace scoria::compiler::analysis {
namespace {

using namespace ir;

constexpr size_t kGroupComponents = 16;  // all are in registers at once
constexpr size_t kOpenGroups = 8;
constexpr uint64_t kGroupSpreadBytes = 4096;

// An access to the driver's own memory whose index cannot be wrong mostly needs no check, and is best left in place.
bool gainsFromGrouping(const Node* access) {
  const Op window = access->operands[kWindowOperand]->op;
  return access->op != Op::Atomic &&
         (window == Op::PointerWindow || window == Op::BufferWindow || !access->operands[kValidOperand]->isConstant());
}

bool canJoin(const AccessGroup& group, const Node* access, const OffsetTerms& terms, int64_t constant) {
  const auto& operands = group.first()->operands;
  size_t components = componentsOf(access).size();
  for (const AccessGroup::Member& member : group.members) components += componentsOf(member.node).size();
  const uint64_t distance = static_cast<uint64_t>(constant) - static_cast<uint64_t>(group.members[0].constantBytes);
  return operands[kWindowOperand] == access->operands[kWindowOperand] &&
         operands[kValidOperand] == access->operands[kValidOperand] && group.terms == terms &&
         components <= kGroupComponents && distance + kGroupSpreadBytes < 2 * kGroupSpreadBytes;
}

}  // namespace

AccessGroups::AccessGroups(const Function& function, const Divergence& divergence) : placed_(function.nodeCount()) {
  scan(function.body(), divergence);
}

void AccessGroups::scan(const Nodes& region, const Divergence& divergence) {
  std::vector<AccessGroup*> open;  // all of loads, or one of stores
  for (const Node* node : region) {
    if (isPure(node->op)) continue;
    if (!open.empty() && open[0]->first()->op != node->op) open.clear();
    scan(node->body, divergence);
    scan(node->otherwise, divergence);
    if (!isAccess(node->op)) continue;

    OffsetTerms terms = splitOffset(node->operands[kOffsetOperand], divergence);
    const int64_t constant = std::exchange(terms.constant, 0);
    const auto found = std::ranges::find_if(open, [&](auto* group) { return canJoin(*group, node, terms, constant); });
    if (found != open.end()) {
      AccessGroup& group = **found;
      if (node->op == Op::Store) std::swap(placed_[group.members.back().node->id], placed_[node->id]);
      group.members.push_back({node, constant});
      continue;
    }
    placed_[node->id] = &groups_.emplace_back(AccessGroup{std::move(terms), {{node, constant}}});
    if (node->op != Op::Load) open.clear();
    if (open.size() == kOpenGroups) open.erase(open.begin());
    if (gainsFromGrouping(node)) open.push_back(&groups_.back());
  }
}

}  // namespace scoria::compiler::analysis
