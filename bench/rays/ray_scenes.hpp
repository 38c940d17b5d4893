// The scenes and rays of the group `rays`, which the drivers and Embree are both given.
#pragma once

#include <functional>
#include <vector>

#include "bench/case.hpp"
#include "tests/support/meshes.hpp"

namespace scoria::bench {

// Copies of one mesh, all opaque.
struct RayScene {
  // Throws unless a sample of the distances is right. A miss is -1.
  void check(const float* distances) const;

  tests::Mesh mesh;
  std::vector<tests::Point> offsets{{}};
  std::vector<tests::Ray> rays;
};

// The rays are the pixels of a square picture.
Figures traceWithPipeline(tests::GpuOptions options, const RayScene& scene, uint32_t pictureSide);

// These two use all cores, and throw if the benchmarks were built without Embree.
Figures traceWithEmbree(const RayScene& scene);
Figures buildWithEmbree(const tests::Mesh& mesh);
bool hasEmbree();

}  // namespace scoria::bench
