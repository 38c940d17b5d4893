#include "compiler/analysis/access_groups.hpp"

#include <algorithm>
#include <utility>

#include "compiler/ir/access.hpp"

namespace scoria::compiler::analysis {
namespace {

using namespace ir;

constexpr size_t kGroupComponents = 16;  // all are in registers at once
constexpr size_t kOpenGroups = 8;
constexpr size_t kRecentLoads = 16;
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

AccessGroups::AccessGroups(const Function& function, const Divergence& divergence)
    : known_(function), placed_(function.nodeCount()) {
  scan(function.body(), divergence);
}

const Node* AccessGroups::findRepeated(const Node* access) {
  if (access->op != Op::Load || access->access.scope != Scope::Invocation) return nullptr;
  for (const Node* load : recentLoads_) {
    const bool isCheckedAsWell = (access->access.checkedComponents & ~load->access.checkedComponents) == 0;
    if (isCheckedAsWell && load->operands == access->operands && componentType(load) == componentType(access) &&
        load->results.size() == access->results.size()) {
      return load;
    }
  }
  if (recentLoads_.size() == kRecentLoads) recentLoads_.erase(recentLoads_.begin());
  recentLoads_.push_back(access);
  return nullptr;
}

// A loop's own test, or a guard such as `if (i < 64)`, is often the very test of an array index.
void AccessGroups::scanArms(const Node* branch, const Divergence& divergence) {
  const Node* condition = branch->operands[0];
  const size_t knownBefore = known_.count();
  for (const bool taken : {true, false}) {
    known_.assume(condition, taken);
    scan(taken ? branch->body : branch->otherwise, divergence);
    known_.keepFirst(knownBefore);
  }
  const auto leaves = [](const Nodes& arm) { return !arm.empty() && isJump(arm.back()->op); };
  if (leaves(branch->body) != leaves(branch->otherwise)) known_.assume(condition, leaves(branch->otherwise));
}

void AccessGroups::scan(const Nodes& region, const Divergence& divergence) {
  const size_t knownBefore = known_.count();
  std::vector<AccessGroup*> open;  // all of loads, or one of stores
  for (const Node* node : region) {
    if (isPure(node->op) || node->op == Op::Count || node->op == Op::Report) continue;
    if (!open.empty() && open[0]->first()->op != node->op) open.clear();
    if (node->op == Op::Loop || (familyOf(node->op) == Family::Effect && node->op != Op::Load)) recentLoads_.clear();
    node->op == Op::If ? scanArms(node, divergence) : scan(node->body, divergence);
    if (!isAccess(node->op)) continue;

    const Node* repeats = findRepeated(node);
    OffsetTerms terms = splitOffset(node->operands[kOffsetOperand], divergence);
    const int64_t constant = std::exchange(terms.constant, 0);
    const auto found = std::ranges::find_if(open, [&](auto* group) { return canJoin(*group, node, terms, constant); });
    if (found != open.end()) {
      AccessGroup& group = **found;
      if (node->op == Op::Store) std::swap(placed_[group.members.back().node->id], placed_[node->id]);
      group.members.push_back({node, constant, repeats});
      continue;
    }
    const Node* valid = node->operands[kValidOperand];
    placed_[node->id] = &groups_.emplace_back(
        AccessGroup{std::move(terms), {{node, constant, repeats}}, known_.holds(valid) ? nullptr : valid});
    if (node->op != Op::Load) open.clear();
    if (open.size() == kOpenGroups) open.erase(open.begin());
    if (gainsFromGrouping(node)) open.push_back(&groups_.back());
  }
  known_.keepFirst(knownBefore);
  // Nodes are numbered in program order.
  if (!region.empty()) std::erase_if(recentLoads_, [&](const Node* load) { return load->id >= region.front()->id; });
}

}  // namespace scoria::compiler::analysis
