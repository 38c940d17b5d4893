// One ray against all the children of a node, or all the triangles of a leaf, for one CPU level. Nothing here branches,
// unless the structure is damaged.

namespace scoria::rays::SCORIA_LEVEL {
namespace {

using namespace host::SCORIA_LEVEL;

inline constexpr uint32_t kParts = kWidth / kLanes;  // the vectors of a row

struct Keys {
  Ints parts[kParts];
};

[[gnu::always_inline]] inline Ints keysOf(Floats near, Floats far, uint32_t part) {
  const Ints places = laneNumbers() + static_cast<int32_t>(part * kLanes);
  return near <= far ? (reinterpret_cast<Ints>(near) & -static_cast<int32_t>(kWidth)) | places : splat<Ints>(INT32_MAX);
}

// Gives the least key, which is then no longer among them.
[[gnu::always_inline]] inline int32_t takeLeast(Keys& keys) {
  Ints least = keys.parts[0];
#pragma GCC unroll 4
  for (uint32_t part = 1; part < kParts; ++part) least = lesser(least, keys.parts[part]);
  least = leastOf(least);
#pragma GCC unroll 4
  for (Ints& part : keys.parts) part = part == least ? splat<Ints>(INT32_MAX) : part;
  return least[0];
}

// Makes the nearest child of the fork at `level` the next to visit. The fork stays on the stack if it has another.
[[gnu::always_inline]] inline void takeNearest(Walk& walk, Cursor::Fork& fork, Keys keys, uint32_t level) {
  const int32_t farthest = walk.farthestKey;
  const int32_t key = takeLeast(keys);
  uint32_t left = 0;
#pragma GCC unroll 4
  for (size_t part = 0; part < kParts; ++part) {
    store(&fork.keys[part * kLanes], keys.parts[part]);
    left |= lanesAtMost(keys.parts[part], splat<Ints>(farthest));
  }
  walk.top = level + (left != 0 ? 1 : 0);
  // A box that has no child is damage, which an item that cannot exist brings to light.
  const uint32_t child =
      std::min(fork.children[static_cast<uint32_t>(key) % kWidth], makeChild(ChildKind::None, 0) - 1);
  walk.child = child | (0 - static_cast<uint32_t>(key > farthest));
}

// The stack has a fork of the structure that the walk is in.
[[gnu::always_inline]] inline void backtrack(Walk& walk) {
  const uint32_t level = walk.top - 1;
  Cursor::Fork& fork = walk.query->cursor.forks[level];
  Keys keys;
#pragma GCC unroll 4
  for (size_t part = 0; part < kParts; ++part) keys.parts[part] = load<Ints>(&fork.keys[part * kLanes]);
  takeNearest(walk, fork, keys, level);
}

// A ray in the plane of a box's side gives a NaN for that side, which the order of the operands ignores.
[[gnu::always_inline]] inline bool visitNode(Walk& walk) {
  const uint32_t level = walk.top;
  if (walk.child >= walk.nodeCount || level >= 2 * kMaxLevels) return false;
  static_assert(makeChild(ChildKind::Node, 1) == 1);
  Cursor::Fork& fork = walk.query->cursor.forks[level];
  Keys keys;
  uint32_t met = 0;
#pragma GCC unroll 4
  for (uint32_t part = 0; part < kParts; ++part) {
    const std::byte* column = walk.nodes + walk.child * sizeof(Node) + part * sizeof(Floats);
    auto near = splat<Floats>(walk.minDistance);
    auto far = splat<Floats>(walk.reach);
#pragma GCC unroll 3
    for (uint32_t axis = 0; axis < 3; ++axis) {
      near =
          greater((walk.origin[axis] - load<Floats>(column + walk.nearPlaneBytes[axis])) * walk.nearRate[axis], near);
      far = lesser((walk.origin[axis] - load<Floats>(column + walk.farPlaneBytes[axis])) * walk.farRate[axis], far);
    }
    keys.parts[part] = keysOf(near, far, part);
    met += __builtin_popcountll(lanesAtMost(near, far));
    store(&fork.children[size_t{part} * kLanes], load<Ints>(column + offsetof(Node, children)));
  }
  takeNearest(walk, fork, keys, level);
  walk.budget -= static_cast<int32_t>(met);
  return walk.budget >= 0;
}

// Some triangles of a leaf: by corner, and then by a walk's axes.
struct Triangles {
  Floats rows[3][3];
};

// From number `first` of the leaf `child`, which has `size` of them.
[[gnu::always_inline]] inline Triangles loadTriangles(const Walk& walk, uint32_t child, uint32_t size, uint32_t first) {
  const size_t rowBytes = size * sizeof(float);
  const std::byte* column = leafAt(walk.items, indexOf(child)) + kFirstCornerRow * rowBytes + first * sizeof(float);
  Triangles triangles;
#pragma GCC unroll 9
  for (size_t row = 0; row < 9; ++row) {
    triangles.rows[row / 3][row % 3] = load<Floats>(column + walk.axes[row % 3] * rowBytes + row / 3 * 3 * rowBytes);
  }
  return triangles;
}

// The lanes that are worth the exact test. Rounding two products cannot swap their order, so this passes all that would
// pass that. The sheared corners are negated here, which changes no product.
[[gnu::always_inline]] inline uint32_t siftTriangles(const Walk& walk, const Triangles& triangles) {
  Floats x[3];
  Floats y[3];
#pragma GCC unroll 3
  for (size_t corner = 0; corner < 3; ++corner) {
    const Floats depth = walk.shearOrigin[2] - triangles.rows[corner][2];
    x[corner] = (walk.shearOrigin[0] - triangles.rows[corner][0]) - walk.shear[0] * depth;
    y[corner] = (walk.shearOrigin[1] - triangles.rows[corner][1]) - walk.shear[1] * depth;
  }
  const Floats u = x[1] * y[2] - y[1] * x[2];
  const Floats v = x[2] * y[0] - y[2] * x[0];
  const Floats w = x[0] * y[1] - y[0] * x[1];
  return lanesAtMost(Floats{}, greater(lesser(lesser(u, v), w), -greater(greater(u, v), w)));
}

// Sets `pending`.
[[gnu::always_inline]] inline bool visitLeaf(Walk& walk) {
  const uint32_t size = leafSizeAt(walk.items, walk.triangleCount, indexOf(walk.child));
  uint32_t found = 0;
  for (uint32_t first = 0; first < kWidth && first < size; first += kLanes) {
    found |= siftTriangles(walk, loadTriangles(walk, walk.child, size, first)) << first;
  }
  walk.leafSize = size;
  walk.pending = found & ((1U << size) - 1);
  return size != 0;
}

// As much as most leaves have. It does no harm if there is no such leaf.
[[gnu::always_inline]] inline void prefetchLeaf(const std::byte* items, uint32_t child) {
  const uintptr_t start = reinterpret_cast<uintptr_t>(items) + indexOf(child) * itemBytes(Content::Triangles);
#pragma GCC unroll 11
  for (size_t row = 0; row < kLeafRows; ++row) {
    __builtin_prefetch(std::bit_cast<const void*>(start + row * Header::kRowBytes));
  }
}

}  // namespace
}  // namespace scoria::rays::SCORIA_LEVEL
