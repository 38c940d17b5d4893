#include "raster/tiles/quads.hpp"

#include <algorithm>
#include <cstring>

#include "host/vectors.hpp"

#define SCORIA_WIDE_CODE "raster/tiles/quads_wide.hpp"
#include "host/for_each_level.hpp"

namespace scoria::raster {
namespace {

bool mayShareAStep(const graphics::Primitive* a, const graphics::Primitive* b, const graphics::Linkage& linkage) {
  if (!linkage.mixesPrimitives) return false;
  const auto wordAt = [](const graphics::Primitive* primitive, size_t offsetBytes) {
    uint32_t word = 0;
    std::memcpy(&word, reinterpret_cast<const std::byte*>(primitive) + offsetBytes, sizeof word);
    return word;
  };
  uint32_t difference = linkage.readsFacing ? a->isBack ^ b->isBack : 0;
  for (uint32_t i = 0; i < linkage.flatVaryings; ++i)
    difference |= wordAt(a, graphics::varyingOffset(linkage, i)) ^ wordAt(b, graphics::varyingOffset(linkage, i));
  return difference == 0;
}

}  // namespace

uint32_t QuadList::makeSteps(host::CpuLevel cpu, const graphics::Linkage& linkage) {
  const uint32_t each = linkage.lanes / graphics::kQuadLanes;
  // The last step's spare lanes do nothing, but they do read.
  std::fill_n(quads() + count, kMostInStep, 0);
  std::fill_n(&primitives[count], kMostInStep, primitives[0]);

  const bool hasSeveral = primitives[0] != primitives[count - 1];
  bool hasBreaks = hasSeveral && SCORIA_AT_LEVEL(cpu, findOverlaps)(*this, each);
  if (hasSeveral && (!linkage.mixesPrimitives || linkage.readsFacing || linkage.flatVaryings != 0)) {
    for (uint32_t i = 1; i < count; ++i) {
      if (primitives[i] == primitives[i - 1] || mayShareAStep(primitives[i], primitives[i - 1], linkage)) continue;
      reaches[i] = 0;
      hasBreaks = true;
    }
  }

  const uint32_t end = count;
  const uint32_t lanes = linkage.lanes;
  uint32_t stepCount = 0;
  uint32_t first = 0;
  for (; !hasBreaks && first + each <= end; first += each) steps[stepCount++] = {first, lanes};
  while (first < end) {
    const uint32_t most = std::min(each, end - first);
    uint32_t taken = hasBreaks ? 1 : most;
    while (taken < most && reaches[first + taken] >= taken) ++taken;
    steps[stepCount++] = {first, taken * graphics::kQuadLanes};
    first += taken;
  }
  return stepCount;
}

}  // namespace scoria::raster
