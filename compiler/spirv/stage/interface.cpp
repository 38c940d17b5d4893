#include "compiler/spirv/stage/interface.hpp"

#include <algorithm>

#include "abi/graphics_state.hpp"
#include "compiler/spirv/limits.hpp"

namespace scoria::compiler::spirv {
namespace {

using enum spv::Decoration;

constexpr Limit kLocations{graphics::kMaxLocations, "locations of inputs or of outputs"};
constexpr Limit kBuiltinScalars{graphics::kMaxDistances, "elements in a built-in array"};

// Walks a variable's type in the order of its scalars.
class InterfaceWalk {
 public:
  InterfaceWalk(const Module& module, InterfaceVariable& variable) : module_(module), variable_(variable) {}

  // `decorated` and `member` are what the type's decorations are on.
  void enter(const Type& type, Id decorated, uint32_t member, InterfaceScalar scalar) {
    const auto has = [&](spv::Decoration which) { return module_.has(decorated, which, member); };
    scalar.isFlat |= has(Flat);
    scalar.hasPerspective &= !has(NoPerspective);
    scalar.isAtCentroid |= has(Centroid);
    scalar.isAtSample |= has(Sample);
    scalar.isSecondSource |= module_.decoration(decorated, Index, member) == 1U;
    if (const auto builtin = module_.decoration(decorated, BuiltIn, member))
      scalar.builtin = static_cast<spv::BuiltIn>(*builtin);
    location_ = module_.decoration(decorated, Location, member).value_or(location_);
    element_ = 0;
    visit(type, scalar, module_.decoration(decorated, Component, member).value_or(0));
  }

 private:
  void visit(const Type& type, const InterfaceScalar& scalar, uint32_t component) {
    if (type.scalarCount == 0) return;
    if (type.kind == Type::Kind::Struct) {
      for (uint32_t i = 0; i < type.count; ++i) enter(*type.members[i].type, type.definition->result(), i, scalar);
    } else if (type.kind == Type::Kind::Array || type.kind == Type::Kind::Matrix) {
      for (uint64_t i = 0; i < type.count; ++i) visit(*type.element, scalar, component);
    } else if (type.kind <= Type::Kind::Vector || type.isPhysicalPointer()) {
      addVector(type, scalar, component);
    } else {
      variable_.definition->reject("has a type that cannot pass between stages");
    }
  }

  void addVector(const Type& type, InterfaceScalar scalar, uint64_t component) {
    scalar.type = type.isPhysicalPointer() ? ir::Type::I64 : type.scalar;
    for (uint64_t i = 0; i < type.scalarCount; ++i, component += scalar.slotCount()) {
      if (scalar.builtin) {
        scalar.slot = element_++;
        kBuiltinScalars.enforce(element_);
      } else {
        kLocations.enforce(location_ + (component + scalar.slotCount() + 3) / 4);
        scalar.slot = static_cast<uint32_t>(4 * location_ + component);
      }
      variable_.scalars.push_back(scalar);
    }
    if (!scalar.builtin) location_ += (component + 3) / 4;
  }

  const Module& module_;
  InterfaceVariable& variable_;
  uint64_t location_ = 0;
  uint32_t element_ = 0;
};

}  // namespace

std::vector<InterfaceVariable> interfaceOf(Translator& translator, spv::StorageClass storage) {
  std::vector<InterfaceVariable> variables;
  for (const Instruction& variable : translator.module().globals()) {
    if (variable.op() != spv::Op::OpVariable || variable.as<spv::StorageClass>(0) != storage ||
        !translator.isInInterface(variable))
      continue;
    InterfaceWalk(translator.module(), variables.emplace_back(InterfaceVariable{&variable}))
        .enter(*translator.resultType(variable).element, variable.result(), Module::kWhole, {});
    translator.countScalars(variables.back().scalars.size());
  }
  return variables;
}

std::optional<uint32_t> varyingSlot(const InterfaceScalar& scalar) {
  if (scalar.builtin == spv::BuiltIn::ClipDistance) return graphics::kClipSlot + scalar.slot;
  if (scalar.builtin == spv::BuiltIn::CullDistance) return graphics::kCullSlot + scalar.slot;
  return scalar.builtin ? std::nullopt : std::optional(scalar.slot);
}

std::vector<Expr> toSlots(Expr value) {
  if (value.type() == ir::Type::Bool) return {select(value, value.like(value.builder().u32(1)), 0)};
  const Expr bits = (value.type() == ir::Type::F16 ? value.convert(ir::Op::FConvert, ir::Type::F32) : value).bits();
  if (bits.type() != ir::Type::I64) return {bits.zext(ir::Type::I32)};
  return {bits.zext(ir::Type::I32), (bits >> 32).zext(ir::Type::I32)};
}

Expr fromSlots(ir::Type type, Expr first, Expr second) {
  if (type == ir::Type::Bool) return ne(first, 0);
  if (type == ir::Type::F16) return first.asFloat().convert(ir::Op::FConvert, type);
  const Expr bits = ir::byteSize(type) == 8 ? first.zext(ir::Type::I64) | second.zext(ir::Type::I64) << 32
                                            : first.zext(ir::integerType(ir::bitWidth(type)));
  return ir::isFloat(type) ? bits.asFloat() : bits;
}

}  // namespace scoria::compiler::spirv
