#include "compiler/image/lower.hpp"

#include <algorithm>
#include <cstddef>
#include <utility>

#include "compiler/image/sampling/sample.hpp"
#include "compiler/image/texels/direct.hpp"
#include "compiler/image/variant.hpp"
#include "abi/descriptor_place.hpp"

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

template <class State>
Expr hasState(const FieldReader& read, uint32_t offsetBytes, const State& state) {
  const auto words = std::bit_cast<std::array<uint32_t, sizeof(State) / sizeof(uint32_t)>>(state);
  Expr difference = read(ir::Type::I32, offsetBytes) ^ words[0];
  for (size_t i = 1; i < words.size(); ++i) {
    difference = difference | (read(ir::Type::I32, offsetBytes + i * sizeof(uint32_t)) ^ words[i]);
  }
  return eq(difference, 0);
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
    std::vector<ir::HostCall>& calls = builder_.function().resources.calls;
    number_ = calls.size();
    calls.push_back({.kind = ir::HostCall::Kind::Image, .words = operation.words(number_)});
  }

  std::vector<ImageStates> expectedStates() const {
    std::vector<ImageStates> expected;
    const Format* declared = bindings_.declaredFormat;
    if (declared != nullptr && !operation_.usesSampler() && suits(operation_, *declared)) {
      expected.push_back({.view = {.format = declared->id, .shape = operation_.shape}});
    }
    for (const ImageHint& hint : bindings_.hints) {
      if (hint.site == number_) expected.push_back(hint.states);
    }
    return expected;
  }

  // Lanes that may have different descriptors take turns, so that a descriptor's fields are scalars, not gathers.
  Values lowerInTurns(std::span<const ImageStates> expected) {
    std::vector<DescriptorPlace*> indexed;
    if (!bindings_.view.offset.value()->isConstant()) indexed.push_back(&bindings_.view);
    if (operation_.usesSampler() && !bindings_.sampler.offset.value()->isConstant())
      indexed.push_back(&bindings_.sampler);
    if (indexed.empty() || expected.empty()) return lower(expected);

    ir::Node* done = builder_.beginBlock();
    builder_.beginLoop();
    Expr hasTurn(builder_, builder_.boolean(true));
    for (DescriptorPlace* place : indexed) hasTurn = hasTurn & takeFirstPlace(*place);
    builder_.beginIf(hasTurn);
    Values results = lower(expected);
    builder_.jump(done, std::vector<ir::Value>(results.begin(), results.end()));
    builder_.endIf();
    builder_.endLoop();
    std::ranges::transform(builder_.endBlock(), results.begin(), [&](ir::Value value) { return hasTurn.like(value); });
    return results;
  }

  // Lanes whose texel is outside the view also go on to the runtime.
  Values lower(std::span<const ImageStates> expected) const {
    if (expected.empty()) return callRuntime();
    const Variant variant = simplified({operation_, expected[0]});
    const FieldReader readView = fieldsOf(bindings_, bindings_.view);
    const FieldReader readSampler = fieldsOf(bindings_, bindings_.sampler);
    const View view(variant.states.view, readView, texelWindow(readView),
                    [&](Expr level) { return levelStart(level); });
    const auto rest = [&] { return lower(expected.subspan(1)); };
    const Expr hasView = hasState(readView, offsetof(ViewDescriptor, state), expected[0].view);
    if (!operation_.usesSampler()) {
      return branch(
          hasView & isInside(operation_, operands_, view),
          [&] { return accessTexel(operation_, operands_, view, access_); }, rest);
    }
    return branch(
        hasView & hasState(readSampler, offsetof(SamplerDescriptor, state), expected[0].sampler),
        [&] { return sample(operation_, operands_, view, variant.states.sampler, readSampler); }, rest);
  }

  Values callRuntime() const {
    const Expr view = placeArgument(bindings_.view);
    const Expr sampler = operation_.usesSampler() ? placeArgument(bindings_.sampler) : view.like(kNoPlace);
    std::vector<ir::Value> arguments{view, sampler};
    forEachOperand(operation_, operands_, [&](Expr operand, ir::Type) { arguments.push_back(operand); });
    const std::vector<ir::Type> types(operation_.resultCount(), operation_.type);
    const ir::Node* call = builder_.effect(ir::Op::Call, ir::Type::Void, arguments, number_, {}, types);
    Values results;
    for (ir::Value result : call->results) results.push_back(view.like(result));
    return results;
  }

 private:
  Expr texelWindow(const FieldReader& readView) const {
    const Expr address = readView(ir::Type::I64, offsetof(ViewDescriptor, address));
    const Expr sizeBytes = readView(ir::Type::I64, offsetof(ViewDescriptor, sizeBytes));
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
  return results;
}

ViewSize lowerQuery(const Bindings& bindings) {
  const ViewSize size(fieldsOf(bindings, bindings.view));
  ir::Builder& builder = size.levelCount.builder();
  builder.beginIf(eq(size.levelCount, 0));
  Site({.kind = Operation::Kind::Query}, {}, bindings, {}).callRuntime();
  builder.endIf();
  return size;
}

}  // namespace scoria::compiler::image
