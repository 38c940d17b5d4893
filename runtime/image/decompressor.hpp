// Lets a blit read a compressed image, through the routine that a shader's texelFetch would use.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "image/descriptor.hpp"
#include "image/rows.hpp"
#include "runtime/code/routines.hpp"
#include "runtime/vocabulary.hpp"

namespace scoria::runtime {

class Decompressor {
 public:
  // `view` is layers of one level of planes, and `texels` the host's address for it. Throws if compiling fails.
  Decompressor(Routines& routines, const image::ViewDescriptor& view, const std::byte* texels);

  void operator()(uint32_t layer, uint32_t y, std::span<const uint32_t> columns, std::span<image::Rgba> colors) const;

 private:
  ImageBinding binding_;
  uint32_t lanes_;
};

}  // namespace scoria::runtime
