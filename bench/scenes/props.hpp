// The textures, meshes and arithmetic that several scenes use.
#pragma once

#include "bench/scenes/scene.hpp"

namespace scoria::bench {

inline constexpr VkExtent2D kFrame{1280, 720};

double dotOf(const Rgb& a, const Rgb& b);
Rgb unitOf(const Rgb& a);

// Smooth, so that any filter gives nearly the same, and with a whole number of waves, so that it repeats.
Rgb plaid(double u, double v);
tests::Image plaidTexture(tests::Gpu& gpu);

// With a sampler that repeats, and is linear within and between levels.
tests::Binding filtered(tests::Gpu& gpu, const tests::Image& image, std::optional<VkCompareOp> comparison = {});

// A closed, indexed mesh whose outline is the unit square, so that its picture is known exactly. Its z is from -1 to 1,
// and the half that faces away is culled.
class Cushion {
 public:
  // Each half is a grid with this many squares a side.
  Cushion(tests::Gpu& gpu, uint32_t squares);

  // Its vertices are the `vec3` at location 0.
  static void describe(tests::State& state);
  void draw(VkCommandBuffer commands, uint32_t firstInstance, uint32_t instanceCount) const;

 private:
  tests::Buffer vertices_;
  tests::Buffer indices_;
  uint32_t indexCount_ = 0;
};

}  // namespace scoria::bench
