#include "tests/image/driver/image_test.hpp"

namespace scoria::tests {

void ImageTest::clear(const Image& image, const VkClearColorValue& color, const VkImageSubresourceRange& range) {
  gpu().submit([&](VkCommandBuffer commands) {
    vkCmdClearColorImage(commands, image.handle, VK_IMAGE_LAYOUT_GENERAL, &color, 1, &range);
  });
}

Binding ImageTest::sampled(VkImageView imageView, const VkSamplerCreateInfo& info) {
  return Binding::ofImages(VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER,
                           {{sampler(info), imageView, VK_IMAGE_LAYOUT_GENERAL}});
}

Binding ImageTest::storage(VkImageView imageView) {
  return Binding::ofImages(VK_DESCRIPTOR_TYPE_STORAGE_IMAGE, {{VK_NULL_HANDLE, imageView, VK_IMAGE_LAYOUT_GENERAL}});
}

Floats ImageTest::evaluate(const std::string& declaration, const Binding& binding, const std::string& expression,
                           const std::vector<Vec4>& points, uint32_t components) {
  const Buffer data = buffer("points", points);
  run(R"(#version 460
         #extension GL_EXT_nonuniform_qualifier : require
         #extension GL_EXT_shader_image_load_formatted : require
         #extension GL_EXT_shader_atomic_float : require
         #extension GL_EXT_shader_explicit_arithmetic_types : require
         #extension GL_EXT_shader_image_int64 : require
         #line 1
         layout(binding = 0) )" +
          declaration + R"(;
         vec4 valueAt(vec4 p) { return vec4()" +
          expression + R"(); }
         layout(binding = 1) buffer Points { vec4 points[]; };
         layout(local_size_x = )" +
          std::to_string(points.size()) + R"() in;
         void main() { points[gl_LocalInvocationIndex] = valueAt(points[gl_LocalInvocationIndex]); })",
      {.bindings = {binding, data}});
  Floats values;
  for (const Vec4& value : data.read<Vec4>()) values.insert(values.end(), value.begin(), value.begin() + components);
  return values;
}

}  // namespace scoria::tests
