// An image instruction, apart from the descriptors that it will meet: what it does, and the values that it takes.
#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <vector>

#include "abi/checks.hpp"
#include "compiler/image/declaration.hpp"
#include "compiler/maths/expr.hpp"
#include "image/descriptor.hpp"
#include "image/format.hpp"

namespace scoria::compiler::image {

using maths::Expr;
using scoria::image::AddressMode;
using scoria::image::Codec;
using scoria::image::Filter;
using scoria::image::Format;
using scoria::image::Numeric;
using scoria::image::SamplerDescriptor;
using scoria::image::SamplerState;
using scoria::image::Shape;
using scoria::image::Swizzle;
using scoria::image::ViewDescriptor;
using scoria::image::ViewState;

using Vector3 = std::array<Expr, 3>;
using Texel = std::array<Expr, 4>;

struct Operation {
  // Read is also OpImageFetch. A Query only checks its descriptor, since shaders read sizes for themselves.
  enum class Kind : uint8_t { Query, Read, Write, Atomic, Sample, Gather, QueryLod };
  enum class Lod : uint8_t { Zero, Explicit, Gradients };

  Kind kind = Kind::Query;
  Shape shape = Shape::Null;
  Lod lod = Lod::Zero;
  ir::Type type = ir::Type::F32;  // of a texel's components in the shader: F32, I32 or I64
  ir::AtomicOp atomic = ir::AtomicOp::Load;
  uint8_t gatheredComponent = 0;
  bool isCube = false;  // the position is a direction. Only with a sampler: otherwise faces are layers.
  bool isArrayed = false;
  bool isMultisampled = false;
  bool compares = false;
  bool hasOffset = false;  // only with a sampler: otherwise it is part of the position
  bool hasMinLod = false;

  bool usesSampler() const { return kind >= Kind::Sample; }
  bool namesTexel() const { return kind != Kind::Query && !usesSampler(); }
  bool readsImage() const {
    return shape != Shape::Buffer && (kind == Kind::Read || kind == Kind::Sample || kind == Kind::Gather);
  }
  bool touchesTexels() const { return kind != Kind::Query && kind != Kind::QueryLod; }
  uint32_t dimensions() const { return shape == Shape::Volume ? 3 : shape == Shape::Plane ? 2 : 1; }
  uint32_t positionSize() const { return isCube ? 3 : dimensions(); }
  uint32_t resultCount() const {
    if (kind == Kind::Query || kind == Kind::Write) return 0;
    if (kind == Kind::QueryLod) return 2;
    return kind == Kind::Atomic || (kind == Kind::Sample && compares) ? 1 : 4;
  }

  // A store outside an image has no effect on any device ("Texel Output Validation Operations"), and programs that
  // round their dispatches up rely on that.
  bool missesAreDefined(const Robustness& robustness) const {
    return shape == Shape::Buffer ? robustness.buffers : robustness.images || kind == Kind::Write;
  }

  // ir::HostCall::words are an operation, and then its image's declaration.
  std::vector<uint32_t> words(const Declaration& declaration) const {
    const auto own = std::bit_cast<std::array<uint32_t, 3>>(*this);
    const auto declared = std::bit_cast<Declaration::Words>(declaration);
    return {own[0], own[1], own[2], declared[0], declared[1], declared[2]};
  }
  static Operation of(const ir::HostCall& call) {
    return std::bit_cast<Operation>(std::array{call.words[0], call.words[1], call.words[2]});
  }
};

// Only those that forEachOperand visits have a value.
struct Operands {
  Vector3 position;
  Expr layer;
  Expr lod;
  Expr sample;
  std::array<Vector3, 2> gradients;
  Vector3 offset;
  Expr minLod;
  Expr reference;  // of a depth comparison
  Texel texel;     // to write. An atomic's value and comparator are the first two.
};

// A call's first two operands are I64s that locate descriptors: see abi/descriptor_place.hpp. The rest are the
// arguments of its routine.
inline constexpr uint32_t kViewOperand = 0;
inline constexpr uint32_t kSamplerOperand = 1;
inline constexpr uint32_t kFirstArgumentOperand = 2;
inline constexpr uint64_t kBadDescriptorIndex = ~uint64_t{0};

// A routine that names a texel has this further result: whether the texel is outside the view.
inline constexpr uint32_t kMissedResult = 4;

// One that checks for unset texels has this too: an I32 with a bit for each result that comes from them. It is the last
// result of the call.
inline constexpr uint32_t kUnsetResult = 5;

// For the race check, a routine also gives one more than the number of the block that it has accessed, or zero for
// none. Of the texels that a filter combines, it names the nearest.
inline constexpr uint32_t kBlockResult = 6;

// Calls visit(operand, type) in the order of a routine's arguments. `Record` is Operands, perhaps const.
template <class Record, class Visit>
void forEachOperand(const Operation& operation, Record& operands, const Visit& visit) {
  const auto visitFirst = [&](auto& items, uint32_t count, ir::Type type) {
    for (uint32_t i = 0; i < count; ++i) visit(items[i], type);
  };
  if (operation.kind == Operation::Kind::Query) return;
  const ir::Type coordinate = operation.usesSampler() ? ir::Type::F32 : ir::Type::I32;
  visitFirst(operands.position, operation.positionSize(), coordinate);
  if (operation.isArrayed) visit(operands.layer, coordinate);
  if (operation.lod == Operation::Lod::Explicit) visit(operands.lod, coordinate);
  if (operation.isMultisampled) visit(operands.sample, ir::Type::I32);
  if (operation.lod == Operation::Lod::Gradients) {
    for (auto& gradient : operands.gradients) visitFirst(gradient, operation.positionSize(), ir::Type::F32);
  }
  if (operation.hasOffset) visitFirst(operands.offset, operation.dimensions(), ir::Type::I32);
  if (operation.hasMinLod) visit(operands.minLod, ir::Type::F32);
  if (operation.compares) visit(operands.reference, ir::Type::F32);
  if (operation.kind == Operation::Kind::Write) visitFirst(operands.texel, 4, operation.type);
  if (operation.kind == Operation::Kind::Atomic) visitFirst(operands.texel, 2, operation.type);
}

}  // namespace scoria::compiler::image
