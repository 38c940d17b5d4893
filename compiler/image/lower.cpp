#include "compiler/image/lower.hpp"

#include <algorithm>
#include <cstddef>

#include "compiler/image/texels/direct.hpp"

namespace scoria::compiler::image {
namespace {

Values callRuntime(const Operation& operation, const Operands& operands, const Bindings& bindings) {
  const Expr view = bindings.viewPlace;
  ir::Builder& builder = view.builder();
  std::vector<ir::HostCall>& calls = builder.function().resources.calls;
  calls.push_back({.kind = ir::HostCall::Kind::Image, .words = operation.words()});

  // An operation without a sampler names the slot that holds none.
  const Expr sampler =
      operation.usesSampler() ? bindings.samplerPlace : view.like(uint64_t{kDynamicSlot} << kSlotShift);
  std::vector<ir::Value> arguments{view, sampler};
  forEachOperand(operation, operands, [&](Expr operand, ir::Type) { arguments.push_back(operand); });
  const std::vector<ir::Type> types(operation.resultCount(), operation.type);
  Values results;
  for (ir::Value result :
       builder.effect(ir::Op::Call, ir::Type::Void, arguments, calls.size() - 1, {}, types)->results) {
    results.push_back(view.like(result));
  }
  return results;
}

Expr hasState(const FieldReader& readView, const ViewState& state) {
  const auto words = std::bit_cast<std::array<uint32_t, sizeof(ViewState) / sizeof(uint32_t)>>(state);
  const auto difference = [&](size_t i) {
    return readView(ir::Type::I32, offsetof(ViewDescriptor, state) + i * sizeof(uint32_t)) ^ words[i];
  };
  // Whether the view has further levels does not matter.
  static_assert(offsetof(ViewState, shape) == 4 && offsetof(ViewState, swizzle) == 8);
  return eq(difference(0) | (difference(1) & 0xFF) | difference(2), 0);
}

}  // namespace

Expr descriptorPlace(Expr slot, Expr offsetBytes, Expr isValid) {
  const Expr place = slot.zext(ir::Type::I64) << kSlotShift | offsetBytes;
  return select(isValid & ult(offsetBytes, uint64_t{1} << kSlotShift), place, kBadDescriptorIndex);
}

// The inline code is for what the shader expects: that very format, and a texel inside the view. The runtime takes
// the other lanes.
Values lowerAccess(const Operation& operation, const Operands& operands, const Bindings& bindings, ir::Access access) {
  const Format* format = bindings.declaredFormat;
  if (format == nullptr || operation.usesSampler() || operation.lod != Operation::Lod::Zero ||
      !suits(operation, *format)) {
    return callRuntime(operation, operands, bindings);
  }
  const FieldReader& read = bindings.readView;
  const Expr address = read(ir::Type::I64, offsetof(ViewDescriptor, address));
  const Expr sizeBytes = read(ir::Type::I64, offsetof(ViewDescriptor, sizeBytes));
  const Expr texels = address.like(address.builder().window(ir::Op::BufferWindow, {address, sizeBytes}));
  const View view(*format, {.format = format->id, .shape = operation.shape}, read, texels);
  return branch(
      hasState(read, view.state()) & isInside(operation, operands, view),
      [&] { return accessTexel(operation, operands, view, access); },
      [&] { return callRuntime(operation, operands, bindings); });
}

ViewSize lowerQuery(const Bindings& bindings) {
  const ViewSize size(bindings.readView);
  ir::Builder& builder = size.levelCount.builder();
  builder.beginIf(eq(size.levelCount, 0));
  callRuntime({.kind = Operation::Kind::Query}, {}, bindings);
  builder.endIf();
  return size;
}

}  // namespace scoria::compiler::image
