// Lets a blit read a compressed image, through the routine that a shader's texelFetch would use.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "runtime/image/routines.hpp"
#include "image/descriptor.hpp"
#include "image/rows.hpp"
#include "runtime/vocabulary.hpp"

namespace scoria::runtime {

class Decompressor {
 public:
  // `view` is layers of one level of planes, and `texels` the host's address for it. Throws if compiling fails.
  Decompressor(ImageRoutines& routines, CpuLevel cpu, const scoria::image::ViewDescriptor& view,
               const std::byte* texels);

  void operator()(uint32_t layer, uint32_t y, std::span<const uint32_t> columns,
                  std::span<scoria::image::Rgba> colors) const;

 private:
  scoria::image::ViewDescriptor view_;
  const std::byte* texels_;
  uint32_t lanes_;
  const Routine* routine_;
};

}  // namespace scoria::runtime
