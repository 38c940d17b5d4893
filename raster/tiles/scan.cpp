#include "raster/tiles/scan.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <type_traits>

#include "host/vectors.hpp"

#define SCORIA_WIDE_CODE "raster/tiles/edges_wide.hpp"
#include "host/for_each_level.hpp"
#define SCORIA_WIDE_CODE "raster/tiles/early_tests_wide.hpp"
#include "host/for_each_level.hpp"
#define SCORIA_WIDE_CODE "raster/tiles/scan_wide.hpp"
#include "host/for_each_level.hpp"

namespace scoria::raster {

size_t Scan::run(host::CpuLevel cpu, std::span<const Shape* const> shapes) {
  return SCORIA_AT_LEVEL(cpu, scanShapes)(*this, shapes);
}

}  // namespace scoria::raster
