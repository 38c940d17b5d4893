#include "compiler/checkers/suspects.hpp"

#include "compiler/ir/access.hpp"

namespace scoria::compiler::checkers {

using namespace ir;

Suspects::Suspects(const Function& function, size_t localCount, const Options& options)
    : options_(options),
      firstLocal_(function.nodeCount()),
      suspect_(firstLocal_ + localCount),
      feeds_(suspect_.size()) {
  scan(function.body());
  while (!pending_.empty()) {
    const uint32_t next = pending_.back();
    pending_.pop_back();
    if (suspect_[next]) continue;
    suspect_[next] = true;
    pending_.insert(pending_.end(), feeds_[next].begin(), feeds_[next].end());
  }
}

void Suspects::scan(const Nodes& region) {
  std::vector<uint64_t> added;
  for (const Node* node : region) {
    if (const Node* window = localOf(node)) {
      scanAccess(node, window->imm, added);
    } else if (readsPushConstants(node)) {
      for (const Node* result : node->results) addGraveSource(result);
    } else if (node->op == Op::Taint) {
      addGraveSource(node);
    } else if (node->op == Op::Call && node->access.isSample) {
      for (const Node* operand : node->operands) flow(operand, node);
      for (const Node* result : node->results) flow(node, result);
    } else if (isPure(node->op) || node->op == Op::Import ||
               (familyOf(node->op) == Family::Subgroup && node->op != Op::Ballot)) {
      for (const Node* operand : node->operands) flow(operand, node);
    } else if (isJump(node->op) || node->op == Op::Loop) {
      const Node* receiver = node->op == Op::Loop ? node : node->target;
      for (size_t i = 0; i < node->operands.size(); ++i) flow(node->operands[i], receiver->results[i]);
    }
    scan(node->body);
    scan(node->otherwise);
  }
  for (const uint64_t place : added) stored_.erase(place);
}

void Suspects::scanAccess(const Node* access, uint64_t window, std::vector<uint64_t>& added) {
  const auto local = static_cast<uint32_t>(firstLocal_ + window);
  const Node* offset = access->operands[kOffsetOperand];
  const bool isFixed = offset->isConstant() && access->operands[kValidOperand]->isConstant(1);
  uint64_t place = (window << 32) + offset->imm;
  for (const Node* component : componentsOf(access)) {
    if (access->op == Op::Store) {
      feeds_[component->id].push_back(local);
      if (isFixed && stored_.insert(place).second) added.push_back(place);
    } else {
      feeds_[local].push_back(component->id);
      if (options_.checks.uninit && (!isFixed || !stored_.contains(place))) pending_.push_back(local);
    }
    place += byteSize(component->type);
  }
}

}  // namespace scoria::compiler::checkers
