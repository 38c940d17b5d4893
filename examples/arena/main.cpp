// Moves some particles, whose arrays are allocations in one buffer. Two switches plant bugs that stay inside that
// buffer, so that only its regions can show them.
#include <algorithm>
#include <array>
#include <cstdio>
#include <stdexcept>
#include <string_view>

#include "advance.h"
#include "examples/arena/arena.hpp"

namespace example {
namespace {

constexpr uint32_t kParticles = 60;
constexpr uint32_t kWorkgroupSize = 64;

enum class Bug : uint8_t { None, Overrun, Stale };

Allocation floats(Arena& arena, const char* name, uint32_t count, float value) {
  const Allocation made = arena.allocate(count * sizeof(float), name);
  std::fill_n(static_cast<float*>(made.mapped), count, value);
  return made;
}

bool allAre(const Allocation& allocation, float value) {
  const std::span values(static_cast<const float*>(allocation.mapped), allocation.sizeBytes / sizeof(float));
  return std::ranges::all_of(values, [&](float each) { return each == value; });
}

bool advance(Bug bug) {
  Gpu gpu({});
  Arena arena(gpu, 1 << 16);
  const Allocation positions = floats(arena, "positions", kParticles, 1);
  const Allocation lights = floats(arena, "lights", 16, 7);
  const Allocation speeds = floats(arena, "speeds", kWorkgroupSize, 2);
  if (bug == Bug::Stale) arena.free(speeds);

  const std::array<uint64_t, 3> arguments{positions.address, speeds.address,
                                          bug == Bug::Overrun ? kWorkgroupSize : kParticles};
  gpu.dispatchOnce("advance", kAdvance, arguments);
  const bool isRight = allAre(positions, 3) && allAre(lights, 7);
  std::printf("the particles and the lights are %s\n", isRight ? "right" : "wrong");
  return isRight;
}

}  // namespace
}  // namespace example

int main(int argc, char** argv) {
  using example::Bug;
  const std::string_view option = argc == 2 ? argv[1] : "";
  const Bug bug = option == "--overrun" ? Bug::Overrun : option == "--stale" ? Bug::Stale : Bug::None;
  if (argc != 1 && bug == Bug::None) {
    std::fputs("usage: scoria-arena [--overrun | --stale]\n", stderr);
    return 2;
  }
  try {
    return example::advance(bug) ? 0 : 1;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "scoria-arena: %s\n", error.what());
    return 1;
  }
}
