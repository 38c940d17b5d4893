// A shader binding table, whose bytes may be anything, and the records that rays choose from it.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>

#include "abi/dispatch.hpp"
#include "runtime/ray_pipeline/shader_groups.hpp"

namespace scoria::runtime {

struct ShaderRecord {
  enum class Flaw : uint8_t { None, OutsideTable, OutsideBuffer, Zero, Forged, OfAnotherPipeline, OfAnotherKind };

  const ShaderGroup* group = nullptr;  // null if it has a flaw
  uint64_t dataAddress = 0;            // what follows the handle
  uint64_t dataBytes = 0;
  Flaw flaw = Flaw::Zero;  // which is a fault only where a shader is needed
};

struct BindingTable {
  ShaderRecord find(const ShaderGroups& groups, uint64_t index) const;

  // For a record with a flaw. `detail` keeps the fault's text.
  ShaderFault faultOf(const ShaderRecord& record, uint64_t index, std::string& detail) const;

  GroupKind kind = GroupKind::RayGeneration;
  memory::DeviceAddress address{};  // zero for a table whose every handle is zero
  uint64_t strideBytes = 0;
  uint64_t sizeBytes = 0;
  std::span<const std::byte> bytes;  // as many of them as lie in a live buffer
};

}  // namespace scoria::runtime
