#include "compiler/spirv/storage/inputs.hpp"

#include <algorithm>

#include "compiler/spirv/reader/tools.hpp"
#include "compiler/spirv/storage/transfer.hpp"

namespace scoria::compiler::spirv {
namespace {

constexpr uint32_t kInputScalarBytes = 4;

}  // namespace

Object inputValue(Translator& translator, const Instruction& variable, BuiltinSource source) {
  const Module& module = translator.module();
  const Type& type = *translator.resultType(variable).element;
  Scalars scalars;
  const auto append = [&](std::optional<uint32_t> builtin, const Type& part) {
    if (!builtin) return;
    std::ranges::copy(source(static_cast<spv::BuiltIn>(*builtin), part), std::back_inserter(scalars));
  };
  append(module.decoration(variable.result(), spv::Decoration::BuiltIn), type);
  for (uint32_t i = 0; i < type.members.size(); ++i) {
    append(module.decoration(type.definition->result(), spv::Decoration::BuiltIn, i), *type.members[i].type);
  }
  if (scalars.size() != type.scalarCount) rejectUnsupported(module, variable);
  return translator.makeObject(type, scalars);
}

Scalars builtinScalars(Translator& translator, spv::BuiltIn which) {
  const auto& size = translator.resources().workgroupSize;
  const auto read = [&](ir::Builtin first, size_t axis = 0) {
    return translator.expr(translator.builder().builtin(static_cast<ir::Builtin>(static_cast<size_t>(first) + axis)));
  };
  const auto eachAxis = [](auto compute) { return Scalars{compute(0), compute(1), compute(2)}; };
  switch (which) {
    case spv::BuiltIn::NumWorkgroups:
      return eachAxis([&](size_t axis) { return read(ir::Builtin::GroupCountX, axis); });
    case spv::BuiltIn::WorkgroupSize: return eachAxis([&](size_t axis) { return translator.u32(size[axis]); });
    case spv::BuiltIn::WorkgroupId: return eachAxis([&](size_t axis) { return read(ir::Builtin::GroupX, axis); });
    case spv::BuiltIn::LocalInvocationId: return eachAxis([&](size_t axis) { return read(ir::Builtin::LocalX, axis); });
    case spv::BuiltIn::GlobalInvocationId:
      return eachAxis([&](size_t axis) {
        if (axis == 0) return read(ir::Builtin::GlobalX);
        const Expr first = read(ir::Builtin::GroupX, axis) * size[axis];
        return first + read(ir::Builtin::LocalX, axis);
      });
    case spv::BuiltIn::LocalInvocationIndex: return {read(ir::Builtin::LocalIndex)};
    case spv::BuiltIn::DeviceIndex: return {translator.u32(0)};
    case spv::BuiltIn::SubgroupSize: return {translator.u32(translator.observeSubgroupSize())};
    case spv::BuiltIn::NumSubgroups:
      return {translator.u32((size[0] * size[1] * size[2] - 1) / translator.observeSubgroupSize() + 1)};
    case spv::BuiltIn::SubgroupId: translator.observeSubgroupSize(); return {read(ir::Builtin::SubgroupId)};
    case spv::BuiltIn::SubgroupLocalInvocationId: return {laneIndex(translator)};
    case spv::BuiltIn::SubgroupEqMask:
    case spv::BuiltIn::SubgroupGeMask:
    case spv::BuiltIn::SubgroupGtMask:
    case spv::BuiltIn::SubgroupLeMask:
    case spv::BuiltIn::SubgroupLtMask: return maskWords(laneMask(translator, which));
    default: return {};
  }
}

Object loadInput(Translator& translator, const Pointer& pointer) {
  const Object whole = inputValue(translator, *pointer.origin, [&](spv::BuiltIn which, const Type& /*type*/) {
    return builtinScalars(translator, which);
  });
  if (pointer.offset->isConstant() && pointer.valid->isConstant(1)) {
    const auto part = whole.scalars.subspan(pointer.offset->imm / kInputScalarBytes, pointer.pointee->scalarCount);
    return translator.makeObject(*pointer.pointee, part);
  }
  return loadPart(translator, whole, pointer);
}

Expr laneIndex(Translator& translator) {
  translator.observeSubgroupSize();
  return translator.expr(translator.builder().builtin(ir::Builtin::Lane));
}

Expr allLanes(Translator& translator) {
  return translator.u64(~uint64_t{0} >> (64 - translator.observeSubgroupSize()));
}

Expr laneMask(Translator& translator, spv::BuiltIn which) {
  const Expr own = 1 << laneIndex(translator).zext(ir::Type::I64);
  const Expr below = own - 1;
  switch (which) {
    case spv::BuiltIn::SubgroupLtMask: return below;
    case spv::BuiltIn::SubgroupLeMask: return below | own;
    case spv::BuiltIn::SubgroupGeMask: return below ^ allLanes(translator);
    case spv::BuiltIn::SubgroupGtMask: return (below | own) ^ allLanes(translator);
    default: return own;
  }
}

Scalars maskWords(Expr mask) {
  const ir::Value zero = mask.builder().u32(0);
  return {mask.zext(ir::Type::I32), (mask >> 32).zext(ir::Type::I32), zero, zero};
}

}  // namespace scoria::compiler::spirv
