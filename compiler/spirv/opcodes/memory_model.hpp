// Reads the operands that place an instruction in the Vulkan memory model.
#pragma once

#include "compiler/spirv/translator.hpp"

namespace scoria::compiler::spirv {

inline ir::Scope scopeOf(Translator& translator, Id scope) {
  switch (static_cast<spv::Scope>(translator.constant(scope))) {
    case spv::Scope::Invocation: return ir::Scope::Invocation;
    case spv::Scope::Subgroup: return ir::Scope::Subgroup;
    case spv::Scope::Workgroup: return ir::Scope::Workgroup;
    default: return ir::Scope::Device;
  }
}

// Vulkan treats SequentiallyConsistent as AcquireRelease.
inline ir::Access orderingOf(Translator& translator, Id scope, Id semantics) {
  using enum spv::MemorySemanticsShift;
  const uint64_t bits = translator.constant(semantics);
  const auto has = [&](spv::MemorySemanticsShift bit) { return (bits >> static_cast<unsigned>(bit) & 1) != 0; };
  const bool both = has(AcquireRelease) || has(SequentiallyConsistent);
  return {.scope = scopeOf(translator, scope),
          .acquire = both || has(Acquire),
          .release = both || has(Release),
          .ordersBuffers = has(UniformMemory) || has(ImageMemory),
          .makesCoherent = has(MakeAvailable) || has(MakeVisible)};
}

}  // namespace scoria::compiler::spirv
