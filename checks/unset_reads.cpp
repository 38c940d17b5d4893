#include "checks/unset_reads.hpp"

#include <cstring>

#include "compiler/checkers/track_locals.hpp"
#include "memory/shadow/unset_pattern.hpp"

namespace scoria::checks {
namespace {

using Cause = ShaderFault::Cause;

uint32_t wordAt(const std::byte* bytes) {
  uint32_t word = 0;
  std::memcpy(&word, bytes, sizeof word);
  return word;
}

bool readsUnset(const LaneAccesses& accesses, uint32_t lane, uint32_t component) {
  const uint32_t sizeBytes = accesses.componentBytes();
  const uint64_t host = accesses.hosts[lane] + uint64_t{component} * sizeBytes;
  const auto* bytes = std::bit_cast<const std::byte*>(host);
  if (sizeBytes < sizeof(uint32_t)) return memory::isUnsetAround(bytes);
  if (accesses.site.op == ir::Op::Atomic) bytes = &accesses.data->bytes[size_t{lane} * sizeBytes];
  const uint32_t lastWord = sizeBytes - sizeof(uint32_t);
  return wordAt(bytes + lastWord) == memory::unsetWord(host + lastWord);
}

}  // namespace

void checkUnsetReads(const LaneAccesses& accesses) noexcept {
  uint64_t unset = 0;
  forEachLane(accesses.laneMask & ~accesses.frame.helperLanes, [&](uint32_t lane) {
    forEachLane(accesses.site.access.checkedComponents, [&](uint32_t component) {
      if (readsUnset(accesses, lane, component)) unset |= uint64_t{1} << lane;
    });
  });
  if (unset == 0) return;
  ShaderFault fault = accesses.fault(Cause::Uninitialized, runtime::Lanes::of(accesses.frame).first(unset));
  fault.count = std::popcount(unset);
  fault.detail = accesses.isShared() ? "no invocation of the workgroup has written this shared memory"
                                     : "no shader, transfer or host write has set this memory";
  accesses.frame.dispatch->observer->onFault(fault);
}

void reportUnsetLocal(const runtime::Call& call) {
  forEachLane(call.withoutHelpers(call.laneMask), [&](uint32_t lane) {
    const uint32_t taint = wordAt(&call.arguments->bytes[lane * sizeof(uint32_t)]);
    call.dispatch.observer->onFault({.cause = Cause::Uninitialized,
                                     .location = compiler::checkers::locationOfTaint(taint),
                                     .invocation = call.invocation(lane),
                                     .detail = "the variable has not been given a value"});
  });
}

}  // namespace scoria::checks
