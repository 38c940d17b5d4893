// Descriptors that are not what the shader declares, and scalars that are not aligned to their size.
#include "tests/icd/driver/api_test.hpp"
#include "tests/image/driver/image_test.hpp"

namespace scoria::tests {
namespace {

constexpr VkImageUsageFlags kAnyShaderUse = VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_STORAGE_BIT;

class Mismatch : public ImageTest, public testing::WithParamInterface<std::string> {
 protected:
  Mismatch() {
    options.validate = false;
    options.settings["SCORIA_TIER"] = GetParam();
  }

  // Every component is one.
  Image ones(Image wanted = {}) {
    wanted.usage = kAnyShaderUse;
    const Image image = make(wanted);
    gpu().setName(VK_OBJECT_TYPE_IMAGE, image.handle, "ones");
    const bool isInteger = wanted.format == VK_FORMAT_R32_UINT || wanted.format == VK_FORMAT_R32_SINT;
    clear(image, isInteger ? VkClearColorValue{.uint32 = {1, 1, 1, 1}} : VkClearColorValue{{1, 1, 1, 1}}, image.all());
    return image;
  }

  // What the report says about an expression, which must give zero.
  std::string objection(const std::string& declaration, const Binding& binding, const std::string& expression) {
    EXPECT_EQ(evaluate(declaration, binding, expression), Floats{0}) << declaration;
    const Fault fault = onlyFault();
    EXPECT_EQ(fault.kind, "descriptor-mismatch");
    EXPECT_EQ(fault.line, 2);
    return fault["detail"];
  }
};
INSTANTIATE_TEST_SUITE_P(, Mismatch, testing::Values("quick", "best"), [](const auto& tier) { return tier.param; });

TEST_P(Mismatch, AStoreThroughATexturesBindingIsDropped) {
  const Image image = ones();
  run("layout(binding = 0) buffer B { float v[]; };\nvoid main() { v[0] = 5; }", {.bindings = {sampled(image)}});
  const Fault fault = onlyFault();
  EXPECT_EQ(fault.kind + " " + fault.access, "descriptor-mismatch store");
  EXPECT_EQ(fault["detail"],
            "the shader declares a storage buffer, but the pipeline layout has a combined image sampler");
  EXPECT_EQ(download(image, 4).read<float>(), Floats{1});
}

TEST_P(Mismatch, TheLayoutMustHaveTheDeclaredType) {
  const Buffer data = buffer("data", Floats{1, 1, 1, 1});
  EXPECT_EQ(objection("uniform U { float x; } t", data, "t.x"),
            "the shader declares a uniform buffer, but the pipeline layout has a storage buffer");
  EXPECT_EQ(objection("buffer B { float x; } t", Binding::uniform(data), "t.x"),
            "the shader declares a storage buffer, but the pipeline layout has a uniform buffer");
  EXPECT_EQ(objection("uniform sampler2D t", data, "texture(t, p.xy)"),
            "the shader declares a combined image sampler, but the pipeline layout has a storage buffer");
  EXPECT_EQ(objection("layout(r32f) uniform image2D t", sampled(ones()), "imageLoad(t, ivec2(0))"),
            "the shader declares a storage image, but the pipeline layout has a combined image sampler");
}

TEST_P(Mismatch, TheViewMustHaveTheDeclaredDimensions) {
  const Image array = ones({.type = VK_IMAGE_VIEW_TYPE_2D_ARRAY, .layers = 6});
  EXPECT_EQ(objection("uniform sampler2D t", sampled(array), "texture(t, p.xy)"),
            "the shader declares the dimensions of a 2D image, but the view is a 2D array");
  EXPECT_EQ(objection("uniform samplerCube t", sampled(array), "texture(t, vec3(1))"),
            "the shader declares the dimensions of a cube, but the view is a 2D array");
  EXPECT_EQ(objection("layout(r32f) uniform image2DArray t", storage(ones()), "imageLoad(t, ivec3(0))"),
            "the shader declares the dimensions of a 2D array, but the view is a 2D image");
  EXPECT_EQ(objection("uniform sampler2DMS t", sampled(ones()), "texelFetch(t, ivec2(0), 0)"),
            "the shader declares a multisampled image, but the view has one sample");
  EXPECT_EQ(objection("layout(r32f) uniform image2D t", storage(ones({.samples = VK_SAMPLE_COUNT_4_BIT})),
                      "imageLoad(t, ivec2(0))"),
            "the shader declares an image of one sample, but the view has 4 samples");
  evaluate("uniform sampler3D t", sampled(array), "textureSize(t, 0).z");
  EXPECT_EQ(onlyFault()["image/name"], "ones");
}

TEST_P(Mismatch, TheViewMustHaveTheDeclaredFormat) {
  const Image integers = ones({.format = VK_FORMAT_R32_UINT});
  EXPECT_EQ(objection("uniform sampler2D t", sampled(integers), "texelFetch(t, ivec2(0), 0)"),
            "the shader declares texels of floats, but the view has the format R32_UINT");
  EXPECT_EQ(objection("uniform isampler2D t", sampled(integers), "texture(t, p.xy)"),
            "the shader declares texels of signed 32-bit integers, but the view has the format R32_UINT");
  EXPECT_EQ(objection("layout(rgba32f) uniform image2D t", storage(ones({.format = VK_FORMAT_R8G8B8A8_UNORM})),
                      "imageLoad(t, ivec2(0))"),
            "the shader declares the format R32G32B32A32_SFLOAT, but the view has R8G8B8A8_UNORM");
  EXPECT_EQ(evaluate("uniform usampler2D t", sampled(integers), "texture(t, p.xy)"), Floats{1});
  EXPECT_EQ(evaluate("uniform sampler2D t", sampled(integers), "textureSize(t, 0).x"), Floats{1});
}

TEST_P(Mismatch, AnotherNumberOfChannelsIsReportedButWorks) {
  EXPECT_EQ(evaluate("layout(rgba8) uniform image2D t", storage(ones({.format = VK_FORMAT_R8_UNORM})),
                     "imageLoad(t, ivec2(0))"),
            Floats{1});
  EXPECT_EQ(onlyFault().kind, "descriptor-mismatch");
}

TEST_P(Mismatch, AliasesThatAreUsedRightlyAreNoFault) {
  Binding both = sampled(ones());
  both.images.push_back(sampled(ones({.format = VK_FORMAT_R32_UINT, .type = VK_IMAGE_VIEW_TYPE_3D})).images[0]);
  const std::string aliases =
      "uniform sampler2D planes[2]; layout(binding = 0) uniform usampler3D volumes[2]; "
      "layout(binding = 0) uniform texture2D bare[2]; layout(binding = 0) uniform sampler filters[2]; "
      "layout(binding = 0) buffer Never { float never; }";
  EXPECT_EQ(evaluate(aliases, both,
                     "p.x == 0 ? texture(planes[0], p.xy).r : p.x == 1 ? texture(volumes[1], p.xyz).r : "
                     "p.x == 2 ? texture(sampler2D(bare[0], filters[1]), p.xy).r : never",
                     {{0}, {1}, {2}}),
            Floats(3, 1));
}

TEST_P(Mismatch, IsLenientWithoutTheBoundsCheck) {
  options.settings["SCORIA_CHECKS"] = "off";
  EXPECT_EQ(evaluate("uniform U { float x; } t", buffer("data", Floats{3}), "t.x"), Floats{3});
  EXPECT_EQ(evaluate("layout(rgba32f) uniform image2D t", storage(ones()), "imageLoad(t, ivec2(0))"), Floats{1});
}

class WrongDescriptor : public ApiTest {
 protected:
  static constexpr VkBufferUsageFlags kTableUsage = VK_BUFFER_USAGE_RESOURCE_DESCRIPTOR_BUFFER_BIT_EXT;

  WrongDescriptor() {
    options.validate = false;
    options.extensions = {VK_EXT_DESCRIPTOR_BUFFER_EXTENSION_NAME, VK_KHR_PUSH_DESCRIPTOR_EXTENSION_NAME};
    options.extensionFeatures = &features_;
  }

  // Runs a store to a storage buffer that `bind` supplies.
  void store(VkDescriptorSetLayoutCreateFlags flags,
             const std::function<void(VkCommandBuffer, VkPipelineLayout)>& bind) {
    VkPipelineLayout layout = pipelineLayout({setLayout({{0, kStorageBuffer, 1, kComputeStage}}, flags)});
    VkPipeline shader = pipeline(
        "layout(binding = 0) buffer B { uint v; }; void main() { v = " + std::to_string(++stores_) + "; }", layout);
    check(gpu().submit([&](VkCommandBuffer commands) {
      vkCmdBindPipeline(commands, kCompute, shader);
      bind(commands, layout);
      vkCmdDispatch(commands, 1, 1, 1);
    }));
  }

  void storeAfter(VkWriteDescriptorSet write) {
    write.descriptorCount = 1;
    store(VK_DESCRIPTOR_SET_LAYOUT_CREATE_PUSH_DESCRIPTOR_BIT_KHR,
          [&](VkCommandBuffer commands, VkPipelineLayout layout) {
            EXTENSION(vkCmdPushDescriptorSetKHR)(commands, kCompute, layout, 0, 1, &write);
          });
  }

  void storeThrough(const Buffer& table) {
    store(VK_DESCRIPTOR_SET_LAYOUT_CREATE_DESCRIPTOR_BUFFER_BIT_EXT,
          [&](VkCommandBuffer commands, VkPipelineLayout layout) {
            const VkDescriptorBufferBindingInfoEXT binding{VK_STRUCTURE_TYPE_DESCRIPTOR_BUFFER_BINDING_INFO_EXT,
                                                           nullptr, table.address, kTableUsage};
            const uint32_t index = 0;
            const VkDeviceSize offset = 0;
            EXTENSION(vkCmdBindDescriptorBuffersEXT)(commands, 1, &binding);
            EXTENSION(vkCmdSetDescriptorBufferOffsetsEXT)(commands, kCompute, layout, 0, 1, &index, &offset);
          });
  }

  VkDescriptorImageInfo storageImage() {
    return {VK_NULL_HANDLE, gpu().view(gpu().image({.usage = kAnyShaderUse})), VK_IMAGE_LAYOUT_GENERAL};
  }

 private:
  VkPhysicalDeviceDescriptorBufferFeaturesEXT features_{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DESCRIPTOR_BUFFER_FEATURES_EXT, nullptr, VK_TRUE};
  uint32_t stores_ = 0;
};

TEST_F(WrongDescriptor, InAWrite) {
  const Buffer data = buffer("data", 4);
  const VkDescriptorBufferInfo whole{data.handle, 0, VK_WHOLE_SIZE};
  storeAfter({.descriptorType = VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER, .pBufferInfo = &whole});
  const Fault fault = onlyFault();
  EXPECT_EQ(fault["detail"], "the shader declares a storage buffer, but the descriptor is a uniform buffer");
  EXPECT_EQ(fault.buffer, "data");
  EXPECT_EQ(data.read(), Words{0});

  const VkDescriptorImageInfo image = storageImage();
  storeAfter({.descriptorType = VK_DESCRIPTOR_TYPE_STORAGE_IMAGE, .pImageInfo = &image});
  EXPECT_EQ(onlyFault()["detail"],
            "the descriptor was written as a storage image, which is not the type of its binding");
}

TEST_F(WrongDescriptor, InADescriptorBuffer) {
  const Buffer table = gpu().buffer("table", 256, kTableUsage);
  const VkDescriptorImageInfo image = storageImage();
  const VkDescriptorGetInfoEXT info{
      VK_STRUCTURE_TYPE_DESCRIPTOR_GET_INFO_EXT, nullptr, VK_DESCRIPTOR_TYPE_STORAGE_IMAGE, {.pStorageImage = &image}};
  EXTENSION(vkGetDescriptorEXT)(device(), &info, table.sizeBytes, table.mapping);
  storeThrough(table);
  EXPECT_EQ(onlyFault()["detail"], "the shader declares a storage buffer, but the descriptor is a storage image");
}

TEST_F(WrongDescriptor, OneFromATraceThatHasNoTypesStillWorks) {
  const Buffer data = buffer("data", 4);
  const Buffer table = gpu().buffer("table", 16, kTableUsage);
  table.data<uint64_t>()[0] = data.address;
  table.data<uint64_t>()[1] = data.sizeBytes;
  storeThrough(table);
  EXPECT_EQ(data.read(), Words{1});
}

class ScalarAlignment : public DriverTest {
 protected:
  ScalarAlignment() { options.validate = false; }
};

TEST_F(ScalarAlignment, HoldsWhateverThePointerDeclares) {
  const Buffer data = buffer("data", Words{0, 1, 2, 3, 4, 5, 6, 7});
  const Buffer out = buffer("out", 8);
  const auto load = [&](const std::string& address, uint64_t offsetBytes) {
    run(R"(layout(buffer_reference, scalar, buffer_reference_align = 4) buffer Wide { uint64_t v; };
           layout(local_size_x = 2) in; layout(push_constant) uniform Push { uint64_t a; Uints out_; };
           void main() { uint i = gl_LocalInvocationIndex; out_.v[i] = uint(Wide()" +
            address + ").v); }",
        {.push = {data.address + offsetBytes, out}});
  };
  load("a + 8 * i", 8);
  EXPECT_TRUE(takeFaults().empty());
  for (const char* address : {"a", "a + 4 * i"}) {
    load(address, 4);
    const Fault fault = onlyFault();
    EXPECT_EQ(fault.kind + " " + fault["alignment"] + " " + fault["detail"],
              "misaligned 8 a scalar must be aligned to its own size");
    EXPECT_EQ(out.read()[0], 1U);
  }
}

TEST_F(ScalarAlignment, HoldsWhateverTheDescriptorsOffset) {
  const Buffer data = buffer("data", 64);
  const auto add = [&](const std::string& type, const std::string& statement, VkDeviceSize offsetBytes) {
    run("layout(binding = 0) buffer B { " + type + " v[]; }; void main() { " + statement + "; }",
        {.bindings = {Binding::storage(data, offsetBytes, 32)}});
  };
  add("uvec2", "v[1] = uvec2(1)", 4);
  add("uint16_t", "v[1] = uint16_t(1)", 2);
  EXPECT_TRUE(takeFaults().empty());
  add("double", "v[1] = 1", 4);
  EXPECT_EQ(onlyFault().kind, "misaligned");
  add("uint", "atomicAdd(v[1], 1)", 2);
  const Fault fault = onlyFault();
  EXPECT_EQ(fault.kind + " " + fault.access + " " + fault.buffer, "misaligned atomic data");
}

}  // namespace
}  // namespace scoria::tests
