#include "bench/scenes/props.hpp"

#include <cmath>
#include <numbers>

namespace scoria::bench {

double dotOf(const Rgb& a, const Rgb& b) { return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]; }

Rgb unitOf(const Rgb& a) {
  const double length = std::sqrt(dotOf(a, a));
  return {a[0] / length, a[1] / length, a[2] / length};
}

Rgb plaid(double u, double v) {
  constexpr double kTurn = 2 * std::numbers::pi;
  return {0.5 + 0.5 * std::sin(4 * kTurn * u), 0.5 + 0.5 * std::cos(3 * kTurn * v),
          0.5 + 0.5 * std::sin(2 * kTurn * (u + v))};
}

tests::Image plaidTexture(tests::Gpu& gpu) {
  constexpr uint32_t kSide = 1024;
  const tests::Image image = gpu.image({.format = VK_FORMAT_R8G8B8A8_UNORM, .extent = {kSide, kSide, 1}, .levels = 11});
  for (uint32_t level = 0; level < image.levels; ++level) {
    const uint32_t side = kSide >> level;
    const tests::Buffer texels = gpu.buffer("texels", size_t{side} * side * 4);
    auto* byte = texels.data<uint8_t>();
    for (uint32_t y = 0; y < side; ++y) {
      for (uint32_t x = 0; x < side; ++x) {
        for (const double value : plaid((x + 0.5) / side, (y + 0.5) / side)) *byte++ = std::lround(value * 255);
        *byte++ = 255;
      }
    }
    gpu.upload(image, texels, image.wholeLevel(level));
  }
  return image;
}

tests::Binding filtered(tests::Gpu& gpu, const tests::Image& image, std::optional<VkCompareOp> comparison) {
  VkSampler sampler = gpu.sampler({.magFilter = VK_FILTER_LINEAR,
                                   .minFilter = VK_FILTER_LINEAR,
                                   .mipmapMode = VK_SAMPLER_MIPMAP_MODE_LINEAR,
                                   .compareEnable = comparison ? VK_TRUE : VK_FALSE,
                                   .compareOp = comparison.value_or(VK_COMPARE_OP_NEVER)});
  return tests::Binding::ofImages(VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER,
                                  {{sampler, gpu.view(image), VK_IMAGE_LAYOUT_GENERAL}});
}

Cushion::Cushion(tests::Gpu& gpu, uint32_t squares) {
  std::vector<std::array<float, 3>> places;
  std::vector<uint16_t> corners;
  for (const bool isFront : {true, false}) {
    for (uint32_t row = 0; row <= squares; ++row) {
      for (uint32_t column = 0; column <= squares; ++column) {
        const float u = static_cast<float>(column) / static_cast<float>(squares);
        const float v = static_cast<float>(row) / static_cast<float>(squares);
        const auto here = static_cast<uint32_t>(places.size());
        places.push_back({u, v, (isFront ? -16.0F : 16.0F) * u * (1 - u) * v * (1 - v)});
        if (row == squares || column == squares) continue;
        const uint32_t next = here + (isFront ? 1 : squares + 1);
        const uint32_t last = here + (isFront ? squares + 1 : 1);
        for (const uint32_t corner : {here, next, last, next, here + squares + 2, last}) corners.push_back(corner);
      }
    }
  }
  vertices_ = gpu.buffer("cushion's vertices", places);
  indices_ = gpu.buffer("cushion's indices", corners);
  indexCount_ = static_cast<uint32_t>(corners.size());
}

void Cushion::describe(tests::State& state) {
  state.bindings = {{0, 3 * sizeof(float), VK_VERTEX_INPUT_RATE_VERTEX}};
  state.attributes = {{0, 0, VK_FORMAT_R32G32B32_SFLOAT, 0}};
  state.raster.cullMode = VK_CULL_MODE_BACK_BIT;
}

void Cushion::draw(VkCommandBuffer commands, uint32_t firstInstance, uint32_t instanceCount) const {
  const VkDeviceSize start = 0;
  vkCmdBindVertexBuffers(commands, 0, 1, &vertices_.handle, &start);
  vkCmdBindIndexBuffer(commands, indices_.handle, 0, VK_INDEX_TYPE_UINT16);
  vkCmdDrawIndexed(commands, indexCount_, instanceCount, 0, 0, firstInstance);
}

}  // namespace scoria::bench
