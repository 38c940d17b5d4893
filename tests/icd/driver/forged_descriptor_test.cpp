// A program can write any bytes into a descriptor buffer. Whatever those of an image say of its shape, no shader
// leaves the memory that they name.
#include "image/descriptor.hpp"
#include "tests/icd/driver/api_test.hpp"

namespace scoria::tests {
namespace {

using image::ViewDescriptor;
using Forgery = std::function<void(ViewDescriptor&)>;

std::vector<Forgery> forgeries() {
  return {[](ViewDescriptor& view) { view.extent = {1000, 1000, 1000}; },
          [](ViewDescriptor& view) { view.extent.fill(UINT32_MAX); },
          [](ViewDescriptor& view) { view.extent = {}; },
          [](ViewDescriptor& view) { view.levelStartBlocks.fill(UINT32_MAX - 20); },
          [](ViewDescriptor& view) { view.levelStartBlocks.fill(60); },
          [](ViewDescriptor& view) { view.extent[2] = view.layerPitchBlocks = 0x7FFFFFFF; },
          [](ViewDescriptor& view) {
            view.state.mipmapped = 1;
            view.levelCount = 1000;
          },
          [](ViewDescriptor& view) { view.sizeBytes = 1; }};
}

class ForgedDescriptors : public ApiTest, public testing::WithParamInterface<std::string> {
 protected:
  static constexpr VkBufferUsageFlags kUsage =
      VK_BUFFER_USAGE_RESOURCE_DESCRIPTOR_BUFFER_BIT_EXT | VK_BUFFER_USAGE_SAMPLER_DESCRIPTOR_BUFFER_BIT_EXT;
  static constexpr ptrdiff_t kViewWords = 64;
  static constexpr uint32_t kOutside = 0x3C3C3C3C;

  ForgedDescriptors() {
    options.validate = false;
    options.settings = {{"SCORIA_TIER", GetParam()}};
    options.extensions = {VK_EXT_DESCRIPTOR_BUFFER_EXTENSION_NAME};
    options.extensionFeatures = &features_;
  }

  void SetUp() override {
    if (!testingThisBuild()) GTEST_SKIP() << "the bytes of a descriptor are each driver's own";
  }

  // Makes a shader that runs `statements` at many places `p`, and a true descriptor of an image for its `t`.
  void prepare(VkDescriptorType type, const std::string& declaration, const std::string& statements) {
    layout_ = pipelineLayout(
        {setLayout({{0, type, 1, kComputeStage}}, VK_DESCRIPTOR_SET_LAYOUT_CREATE_DESCRIPTOR_BUFFER_BIT_EXT)});
    shader_ = pipeline(R"(#version 460
        #extension GL_EXT_shader_image_load_formatted : require
        #extension GL_EXT_buffer_reference : require
        layout(local_size_x = 16, local_size_y = 16) in;
        layout(buffer_reference) buffer Words { uint v[]; };
        layout(push_constant) uniform Push { Words seen; Words descriptor; };
        layout(binding = 0) )" +
                           declaration + R"( t;
        void main() {
          for (int scale = 1; scale > 0; scale <<= 5) {
            const ivec3 p = ivec3(gl_LocalInvocationID.xy, gl_LocalInvocationIndex % 3 * gl_WorkGroupID.x) * scale;)" +
                           statements + "}}",
                       layout_, VK_PIPELINE_CREATE_DESCRIPTOR_BUFFER_BIT_EXT);

    const Image image = gpu().image({.format = VK_FORMAT_R8G8B8A8_UNORM,
                                     .extent = {8, 8, 1},
                                     .type = VK_IMAGE_VIEW_TYPE_2D_ARRAY,
                                     .usage = VK_IMAGE_USAGE_STORAGE_BIT | VK_IMAGE_USAGE_SAMPLED_BIT});
    const VkDescriptorImageInfo source{gpu().sampler({.magFilter = VK_FILTER_LINEAR,
                                                      .minFilter = VK_FILTER_LINEAR,
                                                      .mipmapMode = VK_SAMPLER_MIPMAP_MODE_LINEAR}),
                                       gpu().view(image), VK_IMAGE_LAYOUT_GENERAL};
    const VkDescriptorGetInfoEXT info{
        VK_STRUCTURE_TYPE_DESCRIPTOR_GET_INFO_EXT, nullptr, type, {.pStorageImage = &source}};
    const size_t sizeBytes =
        sizeof(ViewDescriptor) + (type == VK_DESCRIPTOR_TYPE_STORAGE_IMAGE ? 0 : sizeof(image::SamplerDescriptor));
    table_ = gpu().buffer("table", sizeBytes, kUsage);
    EXTENSION(vkGetDescriptorEXT)(device(), &info, sizeBytes, table_.mapping);
    true_ = *table_.data<ViewDescriptor>();
    ASSERT_EQ(true_.extent[0], 8U);
  }

  // The view is of zeros in the middle of a buffer. Gives them afterwards. The shader must have seen nothing else.
  Words runWith(const Forgery& forge) {
    Words words(3 * kViewWords, kOutside);
    std::fill_n(words.begin() + kViewWords, kViewWords, 0);
    const Buffer arena = buffer("arena", words);
    const Buffer seen = buffer("seen", Words{0});
    ViewDescriptor& view = *table_.data<ViewDescriptor>() = true_;
    view.address = arena.address + 4 * kViewWords;
    view.sizeBytes = 4 * kViewWords;
    forge(view);

    check(gpu().submit([&](VkCommandBuffer commands) {
      const VkDescriptorBufferBindingInfoEXT binding{VK_STRUCTURE_TYPE_DESCRIPTOR_BUFFER_BINDING_INFO_EXT, nullptr,
                                                     table_.address, kUsage};
      const uint32_t index = 0;
      const VkDeviceSize offset = 0;
      const std::array addresses{seen.address, table_.address};
      vkCmdBindPipeline(commands, kCompute, shader_);
      EXTENSION(vkCmdBindDescriptorBuffersEXT)(commands, 1, &binding);
      EXTENSION(vkCmdSetDescriptorBufferOffsetsEXT)(commands, kCompute, layout_, 0, 1, &index, &offset);
      vkCmdPushConstants(commands, layout_, kComputeStage, 0, sizeof addresses, addresses.data());
      vkCmdDispatch(commands, 2, 1, 1);
    }));
    EXPECT_EQ(seen.data()[0], 0U);
    words = arena.read();
    EXPECT_EQ(Words(words.begin(), words.begin() + kViewWords), Words(kViewWords, kOutside));
    EXPECT_EQ(Words(words.end() - kViewWords, words.end()), Words(kViewWords, kOutside));
    return {words.begin() + kViewWords, words.end() - kViewWords};
  }

 private:
  VkPhysicalDeviceDescriptorBufferFeaturesEXT features_{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DESCRIPTOR_BUFFER_FEATURES_EXT, nullptr, VK_TRUE};
  VkPipelineLayout layout_ = VK_NULL_HANDLE;
  VkPipeline shader_ = VK_NULL_HANDLE;
  Buffer table_;
  ViewDescriptor true_;
};
INSTANTIATE_TEST_SUITE_P(, ForgedDescriptors, testing::Values("quick", "best"),
                         [](const auto& tier) { return tier.param; });

constexpr const char* kLoadsAndStores =
    "if (imageLoad(t, p).r != 0) seen.v[0] = 1; imageStore(t, p, vec4(0, 1, 0, 0));";

TEST_P(ForgedDescriptors, LoadAndStoreOnlyInTheirMemory) {
  prepare(VK_DESCRIPTOR_TYPE_STORAGE_IMAGE, "uniform image2DArray", kLoadsAndStores);
  EXPECT_EQ(runWith([](ViewDescriptor&) {}), Words(kViewWords, 0xFF00));
  for (const Forgery& forge : forgeries()) runWith(forge);
  for (const Fault& fault : takeFaults()) EXPECT_EQ(fault.kind, "out-of-bounds");
}

TEST_P(ForgedDescriptors, MayBeRewrittenByTheShaderThatUsesThem) {
  const std::string width = std::to_string(offsetof(ViewDescriptor, extent) / 4);
  prepare(VK_DESCRIPTOR_TYPE_STORAGE_IMAGE, "uniform image2DArray",
          kLoadsAndStores + ("descriptor.v[" + width + " + p.z / scale] = 9 * scale;"));
  for (int pass = 0; pass < 2; ++pass) EXPECT_EQ(runWith([](ViewDescriptor&) {})[0], 0xFF00U);
  for (const Fault& fault : takeFaults()) EXPECT_EQ(fault.kind, "out-of-bounds");
}

// That nothing is reported shows that the routines ran.
TEST_P(ForgedDescriptors, SampleOnlyTheirMemory) {
  prepare(VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, "uniform sampler2DArray",
          "if (textureLod(t, vec3(p) / vec3(15, 15, 1), gl_LocalInvocationIndex / 3.0).r != 0) seen.v[0] = 1;");
  for (const VkFormat format : {VK_FORMAT_R8_UNORM, VK_FORMAT_R8G8B8_UNORM, VK_FORMAT_R8G8B8A8_UNORM,
                                VK_FORMAT_R32G32B32A32_SFLOAT, VK_FORMAT_BC1_RGB_UNORM_BLOCK}) {
    for (const Forgery& forge : forgeries()) {
      runWith([&](ViewDescriptor& view) {
        view.state.format = format;
        forge(view);
      });
    }
  }
}

constexpr const char* kSamples = "if (textureLod(t, vec3(p), 0).r != 0) seen.v[0] = 1;";

TEST_P(ForgedDescriptors, ThatReachBeyondTheirBufferAreReported) {
  prepare(VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, "uniform sampler2DArray", kSamples);
  runWith([](ViewDescriptor& view) { view.sizeBytes = 8 * kViewWords + 1; });
  EXPECT_EQ(onlyFault().buffer, "arena");
}

TEST_P(ForgedDescriptors, ThatNameNoFormatAreReported) {
  prepare(VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, "uniform sampler2DArray", kSamples);
  runWith([](ViewDescriptor& view) { view.state.format = 12345; });
  EXPECT_EQ(onlyFault()["detail"], "the descriptor's bytes are not those of an image view or a texel buffer");
}

}  // namespace
}  // namespace scoria::tests
