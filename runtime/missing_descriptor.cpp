#include "runtime/missing_descriptor.hpp"

namespace scoria::runtime {

void blameMissingDescriptor(const Dispatch& dispatch, uint64_t place, uint32_t sizeBytes, ShaderFault& fault) {
  const SetView set = setOfPlace(dispatch, place);
  if (raw(set.address) != 0) {
    fault.cause = ShaderFault::Cause::Pointer;
    fault.access = AccessKind::Load;
    fault.sizeBytes = sizeBytes;
    fault.base = set.address;
    fault.address = set.address + offsetOfPlace(place);
    fault.detail = "the shader reads one of its descriptors there";
  } else if (set.data == nullptr || place >> kSlotShift == kDynamicSlot) {
    fault.detail = "the descriptor's set is not bound";
  } else {
    fault.cause = ShaderFault::Cause::Index;
    fault.detail = "the index is beyond the descriptors that the bound set was allocated with";
  }
}

}  // namespace scoria::runtime
