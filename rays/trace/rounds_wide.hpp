// The loop of a Tracer, for one CPU level.
//
// One ray's steps depend on each other, and which comes next cannot be predicted. So the rays go in rounds: each takes
// the nearest child from its stack, and then all that have a node test it, and all that have a leaf. These steps do not
// branch, which lets the CPU overlap those of several rays, with their cache misses.

namespace scoria::rays::SCORIA_LEVEL {
namespace {

using namespace host::SCORIA_LEVEL;

// With more entries than this, a stack is emptied from its top. It then grows by at most kWidth - 1 for each level,
// which is what Cursor::kCapacity allows for.
constexpr uint32_t kMostSortedEntries = 2 * kWidth;
static_assert(kStackBottom + 2 * (kMostSortedEntries - 1 + kMaxLevels * (kWidth - 1)) + 2 * kWidth <=
              Cursor::kCapacity);

// Takes the nearest of the stack's top entries, or drops them all if that is beyond the committed hit.
inline void takeNearest(Walk& walk) {
  Cursor& cursor = walk.query->cursor;
  const uint32_t top = walk.top;
  const uint32_t size = top - walk.floor;
  const uint32_t count = size > kMostSortedEntries ? 1 : std::min(size, kWidth);
  const uint32_t first = top - count;
  auto keys = splat<Ints>(INT32_MAX);
#pragma GCC unroll 4
  for (uint32_t part = 0; part < kWidth; part += kLanes) {
    const Ints places = laneNumbers() + static_cast<int32_t>(part);
    const Ints key = (load<Ints>(&cursor.distances[first + part]) & -static_cast<int32_t>(kWidth)) | places;
    keys = places < static_cast<int32_t>(count) ? lesser(key, keys) : keys;
  }
  const int32_t key = leastOf(keys);
  const uint32_t place = first + static_cast<uint32_t>(key) % kWidth;
  const uint32_t ifNone = 0 - static_cast<uint32_t>(key > walk.farthestKey || count == 0);
  walk.child = cursor.children[place] | ifNone;
  cursor.children[place] = cursor.children[top - 1];
  cursor.distances[place] = cursor.distances[top - 1];
  walk.top = top - 1 - ((count - 1) & ifNone);
}

// Puts the children whose boxes the ray meets on the stack. A ray in the plane of a box's side gives a NaN for that
// side, which the order of the operands ignores.
inline bool visitNode(Walk& walk) {
  uint32_t top = walk.top;
  if (indexOf(walk.child) >= walk.nodeCount || top > Cursor::kCapacity - 2 * kWidth) return false;
  Cursor& cursor = walk.query->cursor;
  const std::byte* node = walk.nodes + indexOf(walk.child) * sizeof(Node);
#pragma GCC unroll 4
  for (uint32_t part = 0; part < kWidth; part += kLanes) {
    const std::byte* column = node + part * sizeof(float);
    auto near = splat<Floats>(walk.minDistance);
    auto far = splat<Floats>(walk.maxDistance);
#pragma GCC unroll 3
    for (uint32_t axis = 0; axis < 3; ++axis) {
      const size_t row = walk.nearPlaneBytes[axis];
      near = greater((load<Floats>(column + row) - walk.origin[axis]) * walk.reciprocal[axis], near);
      far = lesser((load<Floats>(column + (row ^ Header::kRowBytes)) - walk.origin[axis]) * walk.reciprocal[axis], far);
    }
    const uint32_t met = lanesAtMost(near, far * kDistanceSlack);
    storeLanes(&cursor.distances[top], reinterpret_cast<Ints>(near), met);
    storeLanes(&cursor.children[top], load<Ints>(column + offsetof(Node, children)), met);
    top += __builtin_popcount(met);
  }
  walk.budget -= static_cast<int32_t>(top - walk.top);
  walk.top = top;
  return walk.budget >= 0;
}

struct Sheared {
  Floats x;
  Floats y;
};

inline Sheared shearCorner(const Walk& walk, const std::byte* corner, size_t rowBytes) {
  const Floats depth = load<Floats>(corner + walk.axes[2] * rowBytes) - walk.shearOrigin[2];
  return {(load<Floats>(corner + walk.axes[0] * rowBytes) - walk.shearOrigin[0]) - walk.shear[0] * depth,
          (load<Floats>(corner + walk.axes[1] * rowBytes) - walk.shearOrigin[1]) - walk.shear[1] * depth};
}

// Finds the triangles that are worth the exact test. Rounding two products cannot swap their order, so this passes all
// that would pass that.
inline bool visitLeaf(Walk& walk) {
  const uint32_t size = leafSizeAt(walk.items, walk.triangleCount, indexOf(walk.child));
  walk.leafSize = size;
  walk.pending = 0;
  if (size == 0) return false;
  const size_t rowBytes = size * sizeof(float);
  const std::byte* corners =
      walk.items + indexOf(walk.child) * itemBytes(Content::Triangles) + kFirstCornerRow * rowBytes;
  uint32_t found = 0;
  for (uint32_t part = 0; part < kWidth && part < size; part += kLanes) {
    const std::byte* column = corners + part * sizeof(float);
    const Sheared a = shearCorner(walk, column, rowBytes);
    const Sheared b = shearCorner(walk, column + 3 * rowBytes, rowBytes);
    const Sheared c = shearCorner(walk, column + 6 * rowBytes, rowBytes);
    const Floats u = b.x * c.y - b.y * c.x;
    const Floats v = c.x * a.y - c.y * a.x;
    const Floats w = a.x * b.y - a.y * b.x;
    found |= (lanesAtMost(Floats{}, lesser(lesser(u, v), w)) | lanesAtMost(greater(greater(u, v), w), Floats{}))
             << part;
  }
  walk.pending = found & ((1U << size) - 1);
  return true;
}

// Until each of the `active` walks has ended or paused.
void runRounds(Tracer& tracer, Walk* walks, uint64_t active) {
  const std::atomic<uint32_t>* stop = tracer.world().stop;
  while (active != 0 && (stop == nullptr || stop->load(std::memory_order_relaxed) == 0)) {
    uint64_t lowBits = 0;  // of each child's kind
    uint64_t highBits = 0;
    for (uint64_t rest = active; rest != 0; rest &= rest - 1) {
      const int lane = __builtin_ctzll(rest);
      takeNearest(walks[lane]);
      const uint64_t kind = walks[lane].child >> kChildKindShift;
      lowBits |= (kind & 1) << lane;
      highBits |= (kind >> 1) << lane;
    }
    for (uint64_t rest = active & ~(lowBits | highBits); rest != 0; rest &= rest - 1) {
      Walk& walk = walks[__builtin_ctzll(rest)];
      if (!visitNode(walk)) [[unlikely]] {
        walk.abandon(tracer);
      }
    }
    uint64_t near = 0;  // the walks that may have met a triangle
    for (uint64_t rest = lowBits & ~highBits; rest != 0; rest &= rest - 1) {
      const int lane = __builtin_ctzll(rest);
      if (!visitLeaf(walks[lane])) [[unlikely]] {
        walks[lane].abandon(tracer);
      }
      near |= static_cast<uint64_t>(walks[lane].pending != 0) << lane;
    }
    for (; near != 0; near &= near - 1) {
      if (!walks[__builtin_ctzll(near)].testTriangles()) active ^= near & (0 - near);
    }
    for (; highBits != 0; highBits &= highBits - 1) {
      if (!walks[__builtin_ctzll(highBits)].visitOther(tracer)) active ^= highBits & (0 - highBits);
    }
  }
  for (; active != 0; active &= active - 1) walks[__builtin_ctzll(active)].query->terminate();
}

}  // namespace
}  // namespace scoria::rays::SCORIA_LEVEL
