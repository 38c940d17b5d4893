#include "raster/tiles/planes.hpp"

#include <array>
#include <type_traits>

#include "host/vectors.hpp"

#define SCORIA_WIDE_CODE "raster/tiles/planes_wide.hpp"
#include "host/for_each_level.hpp"

namespace scoria::raster {

void TilePlanes::load(const Rect& rect, const ImageRows& rows) const {
  SCORIA_AT_LEVEL(cpu, transferTexels<true>)(*this, rect, rows);
}

void TilePlanes::store(const Rect& rect, const ImageRows& rows) const {
  SCORIA_AT_LEVEL(cpu, transferTexels<false>)(*this, rect, rows);
}

void TilePlanes::fill(const Rect& rect, const TexelBytes& texel) const {
  SCORIA_AT_LEVEL(cpu, fillTexels)(*this, rect, texel);
}

}  // namespace scoria::raster
