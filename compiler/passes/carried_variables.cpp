#include "compiler/passes/carried_variables.hpp"

#include <algorithm>

#include "compiler/passes/wide_constructs.hpp"

namespace scoria::compiler::passes {
namespace {

using namespace ir;

// Memory forgets that a value is uniform, which matters for the likes of an interpreter's counter.
constexpr size_t kMostIntegersInWideJumps = 8;

}  // namespace

CarriedVariables::CarriedVariables(const Function& function, std::span<const Type> types)
    : types_(types), lives_(types.size()), constructs_(function.nodeCount()) {
  measure(function.body());
  position_ = 0;
  collect(function.body(), false);
  if (!areSetsSorted_) return;
  for (const uint32_t id : branches_) separate(constructs_[id], 1);
}

CarriedVariables::Variables CarriedVariables::inJumps(const Node* construct) const {
  const Construct& found = constructs_[construct->id];
  return Variables(carried_).subspan(found.first, found.inJumps);
}

CarriedVariables::Variables CarriedVariables::inMemory(const Node* construct) const {
  const Construct& found = constructs_[construct->id];
  return Variables(carried_).subspan(found.first + found.inJumps, found.inMemory);
}

void CarriedVariables::measure(const Nodes& region) {
  const size_t bornBefore = born_.size();
  for (const Node* node : region) {
    ++position_;
    if (familyOf(node->op) == Family::Variable) {
      const auto variable = static_cast<uint32_t>(node->imm);
      Life& life = lives_[variable];
      if (node->op == Op::Set) sets_.emplace_back(variable, position_);
      if (life.first == 0 && node->op == Op::Set) born_.push_back(variable);
      if (life.first == 0) life.first = position_;
      life.last = position_;
    } else if (isJump(node->op)) {
      ++constructs_[node->target->id].jumps;
    } else if (familyOf(node->op) == Family::Control) {
      measure(node->body);
      measure(node->otherwise);
    }
  }
  for (; born_.size() > bornBefore; born_.pop_back()) lives_[born_.back()].homeEnd = position_;
}

uint32_t CarriedVariables::collect(const Nodes& region, bool inLoop) {
  const size_t fallingBefore = falling_.size();
  uint32_t paths = 1;
  for (const Node* node : region) {
    ++position_;
    paths = 1;
    if (node->op == Op::Set) {
      assigned_.push_back(static_cast<uint32_t>(node->imm));
      falling_.push_back(assigned_.back());
    } else if (familyOf(node->op) == Family::Control) {
      paths = isJump(node->op) ? 0 : collectConstruct(node, inLoop);
    }
  }
  if (paths == 0) falling_.resize(fallingBefore);
  return paths;
}

uint32_t CarriedVariables::collectConstruct(const Node* node, bool inLoop) {
  const uint32_t start = position_;
  const size_t assignedBefore = assigned_.size();
  const size_t fallingBefore = falling_.size();
  const bool repeats = inLoop || node->op == Op::Loop;
  Construct& construct = constructs_[node->id];
  const uint32_t bodyPaths = collect(node->body, repeats);
  if (node->op == Op::If) {
    construct.jumps = bodyPaths + collect(node->otherwise, repeats);
    keepNeeded(falling_, fallingBefore, start, repeats);
  } else {
    keepNeeded(assigned_, assignedBefore, start, repeats);
    falling_.insert(falling_.end(), assigned_.begin() + static_cast<ptrdiff_t>(assignedBefore), assigned_.end());
  }

  const Variables variables = Variables(falling_).subspan(fallingBefore);
  if (construct.jumps >= kJumpsOfWideConstruct) chooseForMemory(variables, start, construct.jumps);
  construct.first = static_cast<uint32_t>(carried_.size());
  construct.inJumps = static_cast<uint32_t>(variables.size());
  carried_.insert(carried_.end(), variables.begin(), variables.end());
  if (node->op == Op::Loop) {
    separate(construct, start);
    return 0;
  }
  branches_.push_back(node->id);
  return node->op == Op::If ? construct.jumps : 1;
}

// Leaves in memory what a construct from `earliestWide` on has sent there.
void CarriedVariables::separate(Construct& construct, uint32_t earliestWide) {
  const auto inMemory =
      std::ranges::stable_partition(std::span(carried_).subspan(construct.first, construct.inJumps),
                                    [&](uint32_t variable) { return lives_[variable].lastWide < earliestWide; });
  construct.inMemory = static_cast<uint32_t>(inMemory.size());
  construct.inJumps -= construct.inMemory;
}

// Of the variables from `first` on, keeps one each of those that can be read after the construct that has just ended.
void CarriedVariables::keepNeeded(std::vector<uint32_t>& variables, size_t first, uint32_t start, bool repeats) const {
  const auto begin = variables.begin() + static_cast<ptrdiff_t>(first);
  const auto end = std::remove_if(begin, variables.end(), [&](uint32_t variable) {
    const Life& life = lives_[variable];
    return (life.first > start && life.confined()) || (!repeats && life.last <= position_);
  });
  std::sort(begin, end);
  variables.erase(std::unique(begin, end), variables.end());
}

// Each float is judged alone. The checks add integers, and must not change which products are fused.
void CarriedVariables::chooseForMemory(Variables variables, uint32_t start, uint32_t jumps) {
  if (!std::exchange(areSetsSorted_, true)) std::ranges::sort(sets_);
  std::vector<uint32_t> chosen;
  for (const uint32_t variable : variables) {
    const auto sets = std::ranges::upper_bound(sets_, std::pair(variable, position_)) -
                      std::ranges::lower_bound(sets_, std::pair(variable, start));
    if (isRarelySet(sets, jumps)) chosen.push_back(variable);
  }
  const auto isIntegral = [&](uint32_t variable) { return !isFloat(types_[variable]); };
  if (std::cmp_less_equal(std::ranges::count_if(chosen, isIntegral), kMostIntegersInWideJumps)) {
    std::erase_if(chosen, isIntegral);
  }
  for (const uint32_t variable : chosen) lives_[variable].lastWide = std::max(lives_[variable].lastWide, start);
}

}  // namespace scoria::compiler::passes
