#include "compiler/analysis/streams.hpp"

#include <algorithm>
#include <optional>

#include "compiler/ir/access.hpp"

namespace scoria::compiler::analysis {
namespace {

using namespace ir;

constexpr uint32_t kDeepestValue = 6;
constexpr size_t kMostStreams = 4;  // each holds three registers
constexpr uint32_t kWordBytes = 4;

bool onlyReads(const Node* loop) {
  bool reads = true;
  forEachNode(loop->body, [&](const Node* node) {
    const bool isPlainLoad = node->op == Op::Load && node->access.scope == Scope::Invocation;
    const bool skips = node->op == Op::Continue && node->target == loop && node != loop->body.back();
    reads = reads && !skips && (familyOf(node->op) != Family::Effect || isPlainLoad || node->op == Op::Count);
  });
  return reads;
}

// How much a value grows from one iteration to the next, if that is a constant. Nodes are numbered in program order.
std::optional<uint64_t> stepOf(const Node* value, const Node* loop, uint32_t depth = 0) {
  if (value->isConstant() || value->id < loop->id) return 0;
  if (value->op == Op::Result && value->target == loop) {
    const Node* next = loop->body.back()->operands[value->imm];
    const bool counts = next->op == Op::Add && next->operands[0] == value && next->operands[1]->isConstant();
    return counts ? std::optional(next->operands[1]->imm) : std::nullopt;
  }
  if (!isPure(value->op) || depth == kDeepestValue) return std::nullopt;
  uint64_t sum = 0;
  for (const Node* operand : value->operands) {
    const std::optional<uint64_t> step = stepOf(operand, loop, depth + 1);
    if (!step || (*step != 0 && value->op != Op::Add)) return std::nullopt;
    sum += *step;
  }
  return sum;
}

bool isStream(const AccessGroup& group, const Node* loop) {
  const Node* load = group.first();
  const Node* window = load->operands[kWindowOperand];
  if (group.members.size() != 1 || group.members[0].repeats != nullptr || group.valid != nullptr ||
      load->results.size() != 1 || accessBytes(load) != kWordBytes || load->access.alignment > kWordBytes ||
      (window->op != Op::PointerWindow && window->op != Op::BufferWindow) || stepOf(window, loop) != 0) {
    return false;
  }
  uint64_t stepBytes = 0;
  for (const std::vector<Term>* terms : {&group.terms.shared, &group.terms.varying}) {
    for (const Term& term : *terms) {
      const std::optional<uint64_t> step = stepOf(term.index, loop);
      // A narrow index would wrap within a buffer.
      if (!step || (*step != 0 && byteSize(term.index->type) < kWordBytes)) return false;
      stepBytes += *step * static_cast<uint64_t>(term.scale);
    }
  }
  return stepBytes == kWordBytes;
}

}  // namespace

std::vector<const AccessGroup*> findStreams(const Node* loop, const AccessGroups& groups) {
  if (loop->body.back()->op != Op::Continue || loop->body.back()->target != loop) return {};
  std::vector<const AccessGroup*> streams;
  for (const Node* node : loop->body) {
    const AccessGroup* group = node->op == Op::Load ? groups.at(node) : nullptr;
    if (group != nullptr && streams.size() < kMostStreams && isStream(*group, loop)) streams.push_back(group);
  }
  if (!streams.empty() && !onlyReads(loop)) streams.clear();
  return streams;
}

}  // namespace scoria::compiler::analysis
