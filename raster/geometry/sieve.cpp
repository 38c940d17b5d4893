#include "raster/geometry/sieve.hpp"

#include "host/vectors.hpp"

#define SCORIA_WIDE_CODE "raster/geometry/sieve_wide.hpp"
#include "host/for_each_level.hpp"

namespace scoria::raster {

void Sieve::run(host::CpuLevel cpu, const RasterState& state, const std::byte* rows, uint32_t vertexCount,
                const CornerWords& corners, uint32_t count) {
  SCORIA_AT_LEVEL(cpu, readVertices)(*this, rows, vertexCount);
  for (size_t item = 0; item < count; ++item) {
#pragma GCC unroll 3
    for (size_t corner = 0; corner < 3; ++corner) cornerPlaces[corner][item] = vertexPlaces[corners[3 * item + corner]];
  }
  SCORIA_AT_LEVEL(cpu, sift)(*this, state, count);
}

}  // namespace scoria::raster
