// Works out from the address space what kind of fault a shader had, and which buffer is to blame.
#pragma once

#include "abi/dispatch.hpp"
#include "diagnostics/fault.hpp"
#include "memory/address_space.hpp"

namespace scoria::icd::faults {

struct Verdict {
  diagnostics::FaultKind kind = diagnostics::FaultKind::OutOfBounds;
  memory::DeviceAddress suspect{};   // in or near the buffer to blame; zero if there is none
  memory::DeviceAddress inRegion{};  // in the region to name, if it is in one
  uint64_t regionKey = 0;            // tells regions apart, where suppressions need that
};

diagnostics::AccessKind reportedAccess(abi::AccessKind access);

// Nothing for a fault that is no access, such as a timeout.
std::optional<diagnostics::AccessKind> accessOf(const abi::ShaderFault& fault);

// Takes no lock and allocates nothing, since it runs for every fault.
Verdict classify(const memory::AddressSpace& space, const abi::ShaderFault& fault) noexcept;

// Fills in the access, the buffer, and all else that the address space can tell. It is slow. The size of the access
// is given apart, since that of a transfer command does not fit in `fault`.
void explain(const memory::AddressSpace& space, const abi::ShaderFault& fault, uint64_t sizeBytes, Verdict verdict,
             diagnostics::Fault& record);

}  // namespace scoria::icd::faults
