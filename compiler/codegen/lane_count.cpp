#include "compiler/codegen/lane_count.hpp"

#include <algorithm>
#include <bit>
#include <numeric>

#include "abi/frame.hpp"
#include "compiler/image/operation.hpp"
#include "compiler/ir/access.hpp"
#include "compiler/passes/liveness.hpp"

namespace scoria::compiler::codegen {
namespace {

using namespace ir;

constexpr uint32_t kSmallFunctionNodes = 600;
constexpr size_t kFewCarriedValues = 6;
constexpr uint32_t kFewRowAccesses = 8;  // each takes four values, and code for every lane

// Two registers to a value give the CPU two chains of work to overlap, and halve the scalar work around them. That pays
// in a shader that computes more than it streams, for as long as its values fit in the registers.
bool gainsFromTwoRegisters(const Function& function) {
  uint32_t nodes = 0;
  uint32_t arithmetic = 0;
  uint32_t accesses = 0;
  uint32_t rowAccesses = 0;
  size_t carried = 0;
  bool repeats = false;
  forEachNode(function.body(), [&](const Node* node) {
    ++nodes;
    if (isAccess(node->op)) ++accesses;
    if (isAccess(node->op) && componentsOf(node).size() > 2) ++rowAccesses;
    if (isPure(node->op) && node->type != Type::I64) ++arithmetic;
    if (node->op == Op::Loop) carried = std::max(carried, node->results.size());
    repeats = repeats || node->op == Op::Loop || node->op == Op::Barrier;
  });
  return nodes <= kSmallFunctionNodes && carried <= kFewCarriedValues && rowAccesses <= kFewRowAccesses &&
         (repeats || arithmetic > 16 * accesses);
}

// Whether the time goes on loops that touch no memory, so that it matters little how the lanes' addresses lie.
bool loopsOnlyCompute(const Function& function) {
  bool loops = false;
  bool touches = false;
  forEachNode(function.body(), [&](const Node* node) {
    touches = touches || node->op == Op::Barrier;
    if (node->op != Op::Loop || touches) return;
    loops = true;
    forEachNode(node->body, [&](const Node* inner) {
      if (familyOf(inner->op) != Family::Effect || inner->op == Op::Count) return;
      const Op window = isAccess(inner->op) ? inner->operands[kWindowOperand]->op : inner->op;
      touches = touches || (window != Op::PrivateWindow && window != Op::TableWindow && window != Op::PushWindow);
    });
  });
  return loops && !touches;
}

bool hasBarrierInLoop(const Function& function) {
  bool found = false;
  forEachNode(function.body(), [&](const Node* node) {
    if (node->op == Op::Loop && !found)
      forEachNode(node->body, [&](const Node* inner) { found |= inner->op == Op::Barrier; });
  });
  return found;
}

// Workgroups that share a vector cannot wait for each other, and would print in another order.
bool involvesOtherInvocations(const Node* node, const Resources& resources) {
  if (node->access.scope != Scope::Invocation) return true;
  if (node->op != Op::Call) return node->op == Op::Barrier || node->op == Op::Fence || node->op == Op::Atomic;
  const HostCall& call = resources.calls[node->imm];
  return call.kind != HostCall::Kind::Image || image::Operation::of(call).kind == image::Operation::Kind::Atomic;
}

}  // namespace

uint32_t groupsAlongRow(const Function& function, const Options& options) {
  const Resources& resources = function.resources;
  const uint32_t lanes = host::capabilitiesOf(options.cpu).registerLanes;
  const uint32_t width = resources.workgroupSize[0];
  if (options.stage != Stage::Compute || resources.subgroupSize != 0 || resources.sharedBytes != 0 ||
      width % lanes == 0)
    return 0;
  const passes::Liveness liveness(function, passes::Liveness::Debugger::Ignored);
  bool gains = true;
  forEachNode(function.body(), [&](const Node* node) {
    // An address that the shader works out from these would no longer be seen to be contiguous.
    const bool splitsX =
        node->op == Op::Builtin && liveness.isLive(node) && width > 1 &&
        (static_cast<Builtin>(node->imm) == Builtin::GroupX || static_cast<Builtin>(node->imm) == Builtin::LocalIndex);
    gains = gains && !splitsX && !involvesOtherInvocations(node, resources);
  });
  return gains ? lanes / std::gcd(lanes, width) : 0;
}

uint32_t chooseLaneCount(const Function& function, const Options& options) {
  const Resources& resources = function.resources;
  if (resources.subgroupSize != 0) return resources.subgroupSize;
  uint32_t lanes = host::capabilitiesOf(options.cpu).registerLanes;
  if (resources.runsByRows) return lanes;
  // One vector passes a barrier for nothing, and does its scalar work once.
  if (invocationsOf(resources) == 2 * lanes && hasBarrierInLoop(function)) return 2 * lanes;
  // The order of a shader's atomics and prints follows from its lanes, so hints for its images must not change them.
  if (!usesImages(resources.calls)) {
    // Half a register that stays in one row is faster than a whole one that has to gather from two.
    const uint32_t width = loopsOnlyCompute(function) ? invocationsOf(resources) : resources.workgroupSize[0];
    if (width % lanes != 0 && width % 8 == 0) lanes = 8;
    if (width % (2 * lanes) == 0 && gainsFromTwoRegisters(function)) lanes *= 2;
  }
  return std::clamp(std::bit_ceil(invocationsOf(resources)), kMinLanes, lanes);
}

}  // namespace scoria::compiler::codegen
