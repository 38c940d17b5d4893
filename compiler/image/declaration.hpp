// What a shader declares an image to be, which its descriptor has to match.
#pragma once

#include <array>
#include <bit>
#include <cstdint>

#include "abi/descriptor_type.hpp"
#include "compiler/maths/expr.hpp"
#include "image/descriptor.hpp"

namespace scoria::compiler::image {

// It travels in an ir::HostCall's words, after the operation.
struct Declaration {
  enum class Numbers : uint8_t { Any, Float, Integer, Signed, Unsigned };
  using Words = std::array<uint32_t, 3>;

  uint32_t format = 0;  // a VkFormat, or zero if there is none
  DescriptorType type = DescriptorType::Unknown;
  scoria::image::Shape shape = scoria::image::Shape::Null;
  scoria::image::Layering layering = scoria::image::Layering::Unknown;  // any will do if it is Unknown
  bool isMultisampled = false;
  Numbers numbers = Numbers::Any;
  bool isWide = false;  // its components have 64 bits
  uint16_t unused = 0;

  static Declaration of(const ir::HostCall& call) {
    return std::bit_cast<Declaration>(Words{call.words[3], call.words[4], call.words[5]});
  }

  // That of a matching view with one level.
  scoria::image::ViewState plainState() const {
    return {.format = format, .shape = shape, .layering = layering, .multisampled = isMultisampled};
  }
};

// Whether the type on top of a descriptor's size (I64) allows a use as `declared`.
inline maths::Expr hasTypeFor(maths::Expr sizeAndType, DescriptorType declared) {
  const maths::Expr type = sizeAndType >> kDescriptorTypeShift;
  const auto is = [&](DescriptorType which) { return eq(type, static_cast<uint32_t>(which)); };
  const maths::Expr isSame = is(declared) | is(DescriptorType::Unknown);
  constexpr DescriptorType kCombined = DescriptorType::CombinedImageSampler;
  return serves(kCombined, declared) ? isSame | is(kCombined) : isSame;
}

}  // namespace scoria::compiler::image
