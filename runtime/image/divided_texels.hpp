// Texel buffers whose texels a routine cannot take from one host pointer: the buffer is paged, or its region is freed.
#pragma once

#include "abi/frame.hpp"

namespace scoria::runtime {

// Whether `view` is such a texel buffer, and lies inside its live buffer.
bool hasDividedTexels(const memory::AddressSpace& space, const image::ViewDescriptor& view);

// The routine for its binding, which calls ImageBinding::inner on copies of the texels.
void accessDividedTexels(Frame* frame, const void* binding, uint64_t laneMask) noexcept;

}  // namespace scoria::runtime
