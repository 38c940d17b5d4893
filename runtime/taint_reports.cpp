// Reports unset and undefined values that a shader has used, at the instructions where they arose.
#include <algorithm>
#include <cstring>

#include "abi/taint.hpp"
#include "runtime/services.hpp"

namespace scoria::runtime {
namespace {

const char* phraseOf(TaintSource source) {
  using enum TaintSource;
  switch (source) {
    case UnsetLocal: return "the variable has not been given a value";
    case UnsetPushConstant: return "no vkCmdPushConstants in this command buffer has set this push constant";
    case UnsetTexel:
      return "nothing has written this texel since a transition from VK_IMAGE_LAYOUT_UNDEFINED or a DONT_CARE load or "
             "store";
    case UnsetAttachment:
      return "the colour is blended with a pixel that nothing has written since a transition from "
             "VK_IMAGE_LAYOUT_UNDEFINED or a DONT_CARE load or store";
    case NonUniformIndex: return "the descriptor's index differs within the subgroup, and is not marked NonUniform";
    case DivisionByZero: return "the divisor is zero";
    case DivisionOverflow: return "the least integer is divided by -1";
    case OversizedShift: return "the shift is negative, or not less than the width of its operand";
    case OversizedBitField: return "the bit field reaches outside its integer";
    case OutsideDomain: return "an argument is outside the function's domain";
    case EmptyClamp: return "the clamp's minimum is above its maximum";
    case ConversionOverflow: return "the float is a NaN, or does not fit in the integer that it is converted to";
    case BadComponent: return "the index is outside the vector";
    case MissingLane: return "the invocation that is read is inactive, or not in the subgroup";
    case VaryingBroadcast: return "the invocations do not agree on which one to broadcast from";
    case OversizedCluster: return "the cluster is larger than the subgroup";
    case EmptyBallot: return "the ballot has no bit set";
    case BrokenQuad: return "it takes a derivative, and part of the quad has branched elsewhere or been discarded";
  }
  return "";
}

ShaderFault::Cause causeOf(TaintSource source) {
  using enum ShaderFault::Cause;
  if (source == TaintSource::NonUniformIndex) return NonUniform;
  return source < TaintSource::NonUniformIndex ? Uninitialized : Undefined;
}

}  // namespace

void noteUnsetTexels(const Request& request) {
  std::vector<UnsetImages>& all = request.frame.session->unsetImages;
  auto own = std::ranges::find(all, request.location(), &UnsetImages::location);
  if (own == all.end()) own = all.insert(own, {request.location()});
  const memory::DeviceAddress address{std::bit_cast<const ImageBinding*>(request.rangeBytes)->view.address};
  for (uint64_t rest = request.laneMask; rest != 0; rest &= rest - 1) own->byLane[std::countr_zero(rest)] = address;
}

void reportTaints(const Request& request) {
  const Frame& frame = request.frame;
  std::array<uint32_t, kMaxLanes> taints{};
  std::memcpy(taints.data(), frame.slots[0].bytes, frame.session->kernel.layout.lanes * sizeof(uint32_t));
  for (uint64_t waiting = request.laneMask & ~frame.helperLanes; waiting != 0;) {
    const uint32_t taint = taints[std::countr_zero(waiting)];
    uint64_t lanes = 0;
    for (uint64_t rest = waiting; rest != 0; rest &= rest - 1) {
      if (taints[std::countr_zero(rest)] == taint) lanes |= rest & -rest;
    }
    waiting &= ~lanes;

    const uint32_t first = Lanes::of(frame).first(lanes);
    ShaderFault fault = request.fault(causeOf(sourceOfTaint(taint)), first);
    fault.location = locationOfTaint(taint);
    fault.count = static_cast<uint32_t>(std::popcount(lanes));
    fault.detail = phraseOf(sourceOfTaint(taint));
    const std::vector<UnsetImages>& images = frame.session->unsetImages;
    const auto read = std::ranges::find(images, fault.location, &UnsetImages::location);
    if (read != images.end() && sourceOfTaint(taint) == TaintSource::UnsetTexel) fault.base = read->byLane[first];
    frame.dispatch->observer->onFault(fault);
  }
}

}  // namespace scoria::runtime
