// The instruction sets that code is made for, and what each can do. Outside the back end, code asks for a capability
// and never for a level.
#pragma once

#include <cstdint>

namespace scoria::host {

enum class CpuLevel : uint8_t { Native, V2, V3, V4 };

struct CpuCapabilities {
  uint32_t registerLanes = 0;  // the 32-bit elements of a vector register
  bool hasMaskRegisters = false;
  bool hasGather = false;
  bool hasScatter = false;
  uint32_t leastMaskedStoreBytes = 0;  // the smallest element that a store can leave out; zero if none can
};

bool cpuSupports(CpuLevel level);
CpuLevel resolve(CpuLevel level);  // Native becomes the highest level that this CPU has
CpuCapabilities capabilitiesOf(CpuLevel level);

}  // namespace scoria::host
