// Rays that run side by side through one opaque mesh, for one CPU level. They visit its nodes together, which finds the
// very hits that each would find alone: see Walk::isInOpaqueMesh.

namespace scoria::rays::SCORIA_LEVEL {
namespace {

class Bundle {
 public:
  static constexpr uint32_t kLeastRays = 6;

  // The walks are at the root of one mesh, and have the same axes and the same signs of direction. There are at most
  // kWidth.
  Bundle(Walk* walks, uint64_t lanes) : leader_(walks[__builtin_ctzll(lanes)]) {
    for (; lanes != 0; lanes &= lanes - 1) {
      Walk& walk = walks[__builtin_ctzll(lanes)];
      origins_.add(walk.origin);
      directions_.add(walk.direction);
      walks_[count_++] = &walk;
    }
  }

  // Whether it is so narrow, where it passes the middle of the mesh, that several rays will meet most of its nodes.
  bool isWorthwhile() const {
    constexpr float kMostTrianglesAcross = 56;
    const auto mesh = readAt<Header>(leader_.items - sizeof(Header));
    const Float4 size = widened(mesh.high) - widened(mesh.low);
    const float distance = greatestOf(magnitudeOf(widened(mesh.low) + size * 0.5F - leader_.origin)) /
                           greatestOf(magnitudeOf(leader_.direction));
    const Float4 widths = origins_.high - origins_.low + (directions_.high - directions_.low) * distance;
    const float share = std::min(greatestOf(widths) / greatestOf(size), 1.0F);
    return share * share * static_cast<float>(leader_.triangleCount) < kMostTrianglesAcross * kMostTrianglesAcross;
  }

  // Leaves each walk with nothing more to visit in the mesh.
  void trace(Tracer& tracer) {
    gather();
    bool isSound = descend(leader_.child);
    for (int32_t budget = leader_.budget; isSound && depth_ != 0;) {
      Fork& fork = forks_[depth_ - 1];
      const int32_t key = takeLeast(fork.keys);
      if (key > farthestKey_) {
        --depth_;
        continue;
      }
      const std::byte* column = fork.node + static_cast<uint32_t>(key) % kWidth * sizeof(float);
      const uint32_t met = raysThatMeet(column);
      const uint32_t child = readOnce(column + offsetof(Node, children));
      isSound =
          --budget >= 0 && (met == 0 || (kindOf(child) == ChildKind::Leaf ? testLeaf(child, met) : descend(child)));
    }
    for (uint32_t ray = 0; ray < count_; ++ray) {
      walks_[ray]->child = kNoChild;
      if (!isSound) walks_[ray]->abandon(tracer);
    }
  }

 private:
  using Row = std::array<float, kWidth>;  // a number for each ray

  struct Fork {
    Keys keys;
    const std::byte* node;
  };

  void gather() {
    origin_ = rate_ = {};
    minDistance_.fill(kInfinity);
    reach_.fill(0);
    Box rates;
    for (uint32_t ray = 0; ray < count_; ++ray) {
      const Walk& walk = *walks_[ray];
#pragma GCC unroll 3
      for (size_t axis = 0; axis < 3; ++axis) {
        origin_[axis][ray] = walk.origin[axis];
        rate_[axis][ray] = walk.nearRate[axis];
      }
      minDistance_[ray] = walk.minDistance;
      reach_[ray] = walk.reach;
      leastDistance_ = std::min(leastDistance_, walk.minDistance);
      rates.add(walk.nearRate);
    }
    const auto runsUp = leader_.nearRate < 0;
    nearOrigin_ = runsUp ? origins_.high : origins_.low;
    farOrigin_ = runsUp ? origins_.low : origins_.high;
    slowRate_ = runsUp ? rates.high : rates.low;
    fastRate_ = runsUp ? rates.low : rates.high;
    findFarthest();
  }

  void findFarthest() {
    Ints negated{};
#pragma GCC unroll 4
    for (size_t first = 0; first < kWidth; first += kLanes) {
      negated = lesser(negated, -greater(load<Ints>(&reach_[first]), Ints{}));
    }
    farthestKey_ = -leastOf(negated)[0] | static_cast<int32_t>(kWidth - 1);
  }

  // Bounds each ray's distances to each child's planes. Rounding keeps the order of sums and products, so no child that
  // a ray would meet is left out. Where a ray would get a NaN, so does its bound.
  bool descend(uint32_t child) {
    if (child >= leader_.nodeCount || depth_ == kMaxLevels) return false;
    Fork& fork = forks_[depth_++];
    fork.node = leader_.nodes + child * sizeof(Node);
#pragma GCC unroll 4
    for (uint32_t part = 0; part < kParts; ++part) {
      const std::byte* column = fork.node + part * sizeof(Floats);
      auto near = splat<Floats>(leastDistance_);
      auto far = splat<Floats>(kInfinity);
#pragma GCC unroll 3
      for (uint32_t axis = 0; axis < 3; ++axis) {
        const Floats toNear = nearOrigin_[axis] - load<Floats>(column + leader_.nearPlaneBytes[axis]);
        const Floats toFar = farOrigin_[axis] - load<Floats>(column + leader_.farPlaneBytes[axis]);
        near = greater(lesser(toNear * slowRate_[axis], toNear * fastRate_[axis]), near);
        far = lesser(greater(toFar * slowRate_[axis], toFar * fastRate_[axis]), far);
      }
      fork.keys.parts[part] = keysOf(near, far * kDistanceSlack, part);
    }
    return true;
  }

  // `column` is that of a child in its node.
  uint32_t raysThatMeet(const std::byte* column) const {
    uint32_t met = 0;
#pragma GCC unroll 4
    for (size_t first = 0; first < kWidth; first += kLanes) {
      auto near = load<Floats>(&minDistance_[first]);
      auto far = load<Floats>(&reach_[first]);
#pragma GCC unroll 3
      for (uint32_t axis = 0; axis < 3; ++axis) {
        const auto origin = load<Floats>(&origin_[axis][first]);
        const auto rate = load<Floats>(&rate_[axis][first]);
        near = greater((origin - readAt<float>(column + leader_.nearPlaneBytes[axis])) * rate, near);
        far = lesser((origin - readAt<float>(column + leader_.farPlaneBytes[axis])) * rate, far);
      }
      met |= lanesAtMost(near, far * kDistanceSlack) << first;
    }
    return met & ((1U << count_) - 1);
  }

  bool testLeaf(uint32_t child, uint32_t rays) {
    const uint32_t size = leafSizeAt(leader_.items, leader_.triangleCount, indexOf(child));
    if (size == 0) return false;
    std::array<uint32_t, kWidth> found{};
    uint32_t near = 0;
    for (uint32_t first = 0; first < kWidth && first < size; first += kLanes) {
      const Triangles triangles = loadTriangles(leader_, child, size, first);
      for (uint32_t rest = rays; rest != 0; rest &= rest - 1) {
        const int ray = __builtin_ctz(rest);
        found[ray] |= siftTriangles(*walks_[ray], triangles) << first & ((1U << size) - 1);
        near |= static_cast<uint32_t>(found[ray] != 0) << ray;
      }
    }
    if (near == 0) return true;
    for (; near != 0; near &= near - 1) {
      const int ray = __builtin_ctz(near);
      Walk& walk = *walks_[ray];
      walk.child = child;
      walk.leafSize = size;
      walk.pending = found[ray];
      walk.testTriangles();
      reach_[ray] = walk.reach;
    }
    findFarthest();
    return true;
  }

  Fork forks_[kMaxLevels];
  std::array<Row, 3> origin_;
  std::array<Row, 3> rate_;
  Row minDistance_;
  Row reach_;
  Box origins_;
  Box directions_;
  Float4 nearOrigin_;  // of all the rays, on each axis
  Float4 farOrigin_;
  Float4 slowRate_;
  Float4 fastRate_;
  const Walk& leader_;
  std::array<Walk*, kWidth> walks_;
  uint32_t count_ = 0;
  uint32_t depth_ = 0;
  float leastDistance_ = kInfinity;
  int32_t farthestKey_ = 0;
};

// Takes those of `lanes` through their meshes that can go together, and gives them. All are at the root node of an
// opaque mesh.
uint64_t traceBundles(Tracer& tracer, Walk* walks, uint64_t lanes) {
  uint64_t traced = 0;
  while (__builtin_popcountll(lanes) >= static_cast<int>(Bundle::kLeastRays)) {
    const Walk& first = walks[__builtin_ctzll(lanes)];
    const auto headingOf = [](const Walk& walk) {
      return walk.nearPlaneBytes[0] + 2 * walk.nearPlaneBytes[1] + 4 * walk.nearPlaneBytes[2] + walk.axes[2];
    };
    uint64_t alike = 0;
    uint32_t count = 0;
    for (uint64_t rest = lanes; rest != 0 && count < kWidth; rest &= rest - 1) {
      const Walk& walk = walks[__builtin_ctzll(rest)];
      const uint32_t isAlike = static_cast<uint32_t>(walk.items == first.items) & (headingOf(walk) == headingOf(first));
      alike |= uint64_t{isAlike} << __builtin_ctzll(rest);
      count += isAlike;
    }
    lanes &= ~alike;
    if (count < Bundle::kLeastRays) continue;
    Bundle bundle(walks, alike);
    if (!bundle.isWorthwhile()) continue;
    bundle.trace(tracer);
    traced |= alike;
  }
  return traced;
}

}  // namespace
}  // namespace scoria::rays::SCORIA_LEVEL
