#include "runtime/ray_pipeline/binding_table.hpp"

#include <cstring>

#include "diagnostics/text.hpp"

namespace scoria::runtime {

// An offset is used only once it is known not to have overflowed, and to leave room for a handle in `bytes`.
ShaderRecord BindingTable::find(const ShaderGroups& groups, uint64_t index) const {
  using Flaw = ShaderRecord::Flaw;
  if (raw(address) == 0) return {};
  uint64_t offsetBytes = 0;
  const bool overflows = __builtin_mul_overflow(index, strideBytes, &offsetBytes);
  const auto isWithin = [&](uint64_t extentBytes) {
    return !overflows && offsetBytes < extentBytes && extentBytes - offsetBytes >= sizeof(GroupHandle);
  };
  if (!isWithin(bytes.size())) return {.flaw = isWithin(sizeBytes) ? Flaw::OutsideBuffer : Flaw::OutsideTable};

  GroupHandle handle;
  std::memcpy(static_cast<void*>(&handle), &bytes[offsetBytes], sizeof handle);
  const ShaderGroup* group = groups.find(handle);
  if (group == nullptr && handle == GroupHandle{}) return {};
  if (group == nullptr) return {.flaw = handle.tag == GroupHandle::kTag ? Flaw::OfAnotherPipeline : Flaw::Forged};
  if (group->kind() != kind) return {.flaw = Flaw::OfAnotherKind};

  // Programs give the size of a table of one record as that of its handle, so only a table without a stride ends one.
  const uint64_t recordBytes = strideBytes < sizeof handle ? sizeBytes - offsetBytes : strideBytes;
  return {group, raw(address) + offsetBytes + sizeof handle, recordBytes - sizeof handle, Flaw::None};
}

ShaderFault BindingTable::faultOf(const ShaderRecord& record, uint64_t index, std::string& detail) const {
  using Flaw = ShaderRecord::Flaw;
  using Cause = ShaderFault::Cause;
  ShaderFault fault{.cause = Cause::ForeignHandle, .sizeBytes = sizeof(GroupHandle), .base = address};
  if (raw(address) != 0) fault.address = address + index * strideBytes;
  const std::string table = "the " + std::string(nameOf(kind)) + " table";
  const std::string place = "record " + std::to_string(index) + " of " + table;
  switch (record.flaw) {
    case Flaw::OutsideTable:
      fault.cause = Cause::Pointer;
      detail = "record " + std::to_string(index) + " is outside " + table + ", which has " +
               diagnostics::byteCount(sizeBytes) + " and a stride of " + std::to_string(strideBytes);
      break;
    case Flaw::OutsideBuffer:
      fault.cause = Cause::Pointer;
      detail = "while reading " + place;
      break;
    case Flaw::Forged: detail = place + " does not begin with a shader group's handle"; break;
    case Flaw::OfAnotherPipeline: detail = place + " has a handle from another pipeline than the bound one"; break;
    case Flaw::OfAnotherKind: detail = place + " has the handle of a group that belongs in another table"; break;
    default:
      if (raw(address) == 0) fault.cause = Cause::Pointer;
      detail = raw(address) == 0 ? "the address of " + table + " is zero" : place + " has a handle of zeros";
  }
  fault.detail = detail;
  return fault;
}

}  // namespace scoria::runtime
