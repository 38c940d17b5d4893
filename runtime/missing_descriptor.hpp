// Says why a descriptor is not among its set's bytes.
#pragma once

#include "abi/descriptor_place.hpp"

namespace scoria::runtime {

// Turns the fault of an access through a descriptor that findDescriptor did not find into one that says why not.
void blameMissingDescriptor(const Dispatch& dispatch, uint64_t place, uint32_t sizeBytes, ShaderFault& fault);

}  // namespace scoria::runtime
