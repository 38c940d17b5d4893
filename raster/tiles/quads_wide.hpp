// The loop of a QuadList, for one CPU level.

namespace scoria::raster::SCORIA_LEVEL {
namespace {

using namespace host::SCORIA_LEVEL;

// Sets each quad's reach to end before the nearest earlier one that has a sample of its own, since that must be blended
// first. Gives whether any is within a step of `each` quads.
bool findOverlaps(QuadList& list, uint32_t each) {
  const auto farthest = splat<Words>(each);
  Words changed{};
  for (uint32_t first = 0; first < list.count; first += kLanes) {
    const graphics::Quad* at = list.quads() + first;
    const auto own = load<Words>(at);
    Words reach = farthest;
    for (uint32_t distance = each - 1; distance > 0; --distance) {
      const auto other = load<Words>(at - distance);
      const Words common = (own ^ other) <= graphics::kQuadCoverage ? own & other & graphics::kQuadCoverage : Words{};
      reach = common != 0 ? splat<Words>(distance - 1) : reach;
    }
    store(&list.reaches[first], reach);
    changed |= reach ^ farthest;
  }
  return negativeLanes(changed != 0) != 0;
}

}  // namespace
}  // namespace scoria::raster::SCORIA_LEVEL
