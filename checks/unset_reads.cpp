#include "checks/unset_reads.hpp"

#include <cstring>

#include "image/unset_texels.hpp"
#include "memory/shadow/unset_pattern.hpp"

namespace scoria::checks {
namespace {

using Cause = ShaderFault::Cause;

// Compiled code looks for the prefix alone, so it also finds unset texels that were copied to a buffer.
static_assert((image::kUnsetTexelWord & memory::kUnsetPrefixMask) == memory::kUnsetPrefix);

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
  const uint32_t word = wordAt(bytes + lastWord);
  return word == memory::unsetWord(host + lastWord) || word == image::kUnsetTexelWord;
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

}  // namespace scoria::checks
