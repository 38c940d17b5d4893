#include "compiler/image/lower.hpp"

#include <algorithm>
#include <cstddef>
#include <utility>

#include "abi/descriptor_place.hpp"
#include "compiler/image/texels/direct.hpp"
#include "compiler/image/variant.hpp"
#include "compiler/ir/taint.hpp"

namespace scoria::compiler::image {
namespace {

FieldReader fieldsOf(const Bindings& bindings, const DescriptorPlace& place) {
  return [&](ir::Type type, uint32_t offsetBytes) {
    return reinterpret(bindings.read(place, ir::integerType(ir::bitWidth(type)), offsetBytes), type);
  };
}

Expr placeArgument(const DescriptorPlace& place) {
  const Expr packed = place.slot.zext(ir::Type::I64) << kSlotShift | place.offset;
  return select(place.isValid & ult(place.offset, uint64_t{1} << kSlotShift), packed, kBadDescriptorIndex);
}

Expr hasState(const FieldReader& read, const ViewState& state) {
  constexpr uint32_t kStateBytes = offsetof(ViewDescriptor, state);
  const auto words = std::bit_cast<std::array<uint32_t, sizeof(ViewState) / sizeof(uint32_t)>>(state);
  Expr difference = read(ir::Type::I32, kStateBytes) ^ words[0];
  for (size_t i = 1; i < words.size(); ++i) {
    difference = difference | (read(ir::Type::I32, kStateBytes + i * sizeof(uint32_t)) ^ words[i]);
  }
  return eq(difference, 0);
}

Expr hasDeclaredType(const Bindings& bindings) {
  return hasTypeFor(bindings.read(bindings.view, ir::Type::I64, offsetof(ViewDescriptor, sizeBytes)),
                    bindings.declaration.type);
}

// The second word of the state has all of them, and whether there are levels.
Expr hasDeclaredDimensions(const Bindings& bindings) {
  const auto wordOf = [](const ViewState& state) { return std::bit_cast<std::array<uint32_t, 3>>(state)[1]; };
  const Expr word = bindings.read(bindings.view, ir::Type::I32, offsetof(ViewDescriptor, state.shape));
  return eq(word & ~wordOf({.mipmapped = 1}), wordOf(bindings.declaration.plainState()));
}

// Moves `place` to where the first active lane's is, and tells which lanes had that one.
Expr takeFirstPlace(DescriptorPlace& place) {
  const Expr own = select(place.isValid, place.offset, kBadDescriptorIndex);
  place.offset = own.like(own.builder().effect(ir::Op::First, ir::Type::I64, std::array{own.value()}));
  place.isValid = ne(place.offset, kBadDescriptorIndex);
  return eq(own, place.offset);
}

class Site {
 public:
  Site(const Operation& operation, const Operands& operands, Bindings bindings, ir::Access access)
      : operation_(operation),
        operands_(operands),
        bindings_(std::move(bindings)),
        access_(access),
        builder_(bindings_.view.offset.builder()) {
    number_ =
        builder_.declareCall({.kind = ir::HostCall::Kind::Image, .words = operation.words(bindings_.declaration)});
    access_.isImageTexel = operation.shape != Shape::Buffer;
  }

  // Then the results of `lower` and of `callRoutine` end in kUnsetResult.
  bool checksUnset() const { return bindings_.checksUnset && operation_.readsImage(); }

  std::vector<ViewState> expectedStates() const {
    std::vector<ViewState> expected;
    const Format* declared = scoria::image::findFormat(bindings_.declaration.format);
    if (declared != nullptr && !operation_.usesSampler() && suits(operation_, *declared)) {
      expected.push_back(bindings_.declaration.plainState());
    }
    for (const ImageHint& hint : bindings_.hints) {
      if (hint.site == number_ && operation_.namesTexel()) expected.push_back(hint.view);
    }
    return expected;
  }

  // Lanes that may have different descriptors take turns, so that a descriptor's fields are scalars, not gathers.
  Values lowerInTurns(std::span<const ViewState> expected) {
    if (expected.empty() || bindings_.view.offset.value()->isConstant()) return lower(expected);
    ir::Node* done = builder_.beginBlock();
    builder_.beginLoop();
    const Expr hasTurn = takeFirstPlace(bindings_.view);
    builder_.beginIf(hasTurn);
    Values results = lower(expected);
    builder_.jump(done, std::vector<ir::Value>(results.begin(), results.end()));
    builder_.endIf();
    builder_.endLoop();
    std::ranges::transform(builder_.endBlock(), results.begin(), [&](ir::Value value) { return hasTurn.like(value); });
    return results;
  }

  // Lanes whose texel is outside the view also go on to the routine.
  Values lower(std::span<const ViewState> expected) const {
    if (expected.empty()) return callRoutine();
    const FieldReader readView = fieldsOf(bindings_, bindings_.view);
    const View view(simplified({operation_, expected[0]}).view, readView, {.window = texelWindow(readView)},
                    [&](Expr level) { return levelStart(level); });
    const Expr isExpected = hasState(readView, expected[0]) & hasDeclaredType(bindings_);
    return branch(
        isExpected & isInside(operation_, operands_, view), [&] { return lowerInline(view); },
        [&] { return lower(expected.subspan(1)); });
  }

  Values callRoutine() const {
    const Expr view = placeArgument(bindings_.view);
    const Expr sampler = operation_.usesSampler() ? placeArgument(bindings_.sampler) : view.like(kNoPlace);
    std::vector<ir::Value> arguments{view, sampler};
    forEachOperand(operation_, operands_, [&](Expr operand, ir::Type) { arguments.push_back(operand); });
    std::vector<ir::Type> types(operation_.resultCount(), operation_.type);
    if (checksUnset()) types.push_back(ir::Type::I32);
    ir::Access access = access_;
    if (bindings_.mayBeCoherent) access.scope = ir::Scope::Device;
    access.imageAtomic = operation_.kind == Operation::Kind::Atomic;
    access.followsOperands = !access.imageAtomic;
    access.isSample = operation_.usesSampler();
    const ir::Node* call = builder_.effect(ir::Op::Call, ir::Type::Void, arguments, number_, access, types);
    Values results;
    for (ir::Value result : call->results) results.push_back(view.like(result));
    return results;
  }

 private:
  Values lowerInline(const View& view) const {
    if (bindings_.followsViews) showView();
    Values results = accessTexel(operation_, operands_, view, access_);
    if (!checksUnset()) return results;
    const Expr isSuspect = view.mayBeUnset(namedSpot(operation_, operands_, view), access_);
    results.push_back(branch(
        isSuspect, [&] { return Values{callRoutine().back()}; },
        [&] { return Values{isSuspect.like(builder_.u32(0))}; })[0]);
    return results;
  }

  // A call without arguments runs no routine.
  void showView() const {
    const Expr view = placeArgument(bindings_.view);
    builder_.effect(ir::Op::Call, ir::Type::Void, std::array{view.value(), view.like(kNoPlace).value()}, number_);
  }

  Expr texelWindow(const FieldReader& readView) const {
    const Expr address = readView(ir::Type::I64, offsetof(ViewDescriptor, address));
    const Expr sizeBytes = readView(ir::Type::I64, offsetof(ViewDescriptor, sizeBytes)) & kDescriptorSizeMask;
    return address.like(builder_.window(ir::Op::BufferWindow, {address, sizeBytes}));
  }

  Expr levelStart(Expr level) const {
    DescriptorPlace place = bindings_.view;
    place.offset = place.offset + level.zext(ir::Type::I64) * sizeof(uint32_t);
    return bindings_.read(place, ir::Type::I32, offsetof(ViewDescriptor, levelStartBlocks));
  }

  const Operation& operation_;
  const Operands& operands_;
  Bindings bindings_;
  ir::Access access_;
  ir::Builder& builder_;
  uint32_t number_;
};

}  // namespace

Values lowerAccess(const Operation& operation, const Operands& operands, const Bindings& bindings, ir::Access access) {
  ir::Builder& builder = bindings.view.offset.builder();
  const bool wasExact = builder.exact();
  builder.setExact(true);  // as in a routine, so that both give the same bits
  Site site(operation, operands, bindings, access);
  Values results = site.lowerInTurns(site.expectedStates());
  builder.setExact(wasExact);
  if (!site.checksUnset()) return results;
  const Expr unsetBits = results.back();
  results.pop_back();
  for (uint32_t i = 0; i < results.size(); ++i) {
    results[i] = unsetBits.like(ir::taintIf(builder, results[i], ne(unsetBits & 1U << i, 0), TaintSource::UnsetTexel));
  }
  return results;
}

ViewSize lowerQuery(const Bindings& bindings) {
  const ViewSize size(fieldsOf(bindings, bindings.view));
  ir::Builder& builder = size.levelCount.builder();
  builder.beginIf(~(hasDeclaredType(bindings) & hasDeclaredDimensions(bindings)));  // which a null one has not
  Site({.kind = Operation::Kind::Query}, {}, bindings, {}).callRoutine();
  builder.endIf();
  return size;
}

}  // namespace scoria::compiler::image
