// The `robust` check: what only a robustness feature makes legal is reported, and still gives the robust result.
#include "tests/image/driver/image_test.hpp"
#include "tests/support/graphics_test.hpp"

namespace scoria::tests {
namespace {

template <class Fixture>
class WithRobustness : public Fixture {
 protected:
  WithRobustness() {
    this->options.settings["SCORIA_CHECKS"] = "default,robust";
    this->options.validate = false;
    this->options.extensions = {VK_EXT_ROBUSTNESS_2_EXTENSION_NAME};
    this->options.extensionFeatures = &robustness_;
    this->options.features = [](Features& features) { features.core.robustBufferAccess = VK_TRUE; };
  }

  std::string onlyExcuse() {
    const Fault fault = this->onlyFault();
    return fault.kind + ": " + fault["detail"];
  }

 private:
  VkPhysicalDeviceRobustness2FeaturesEXT robustness_{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_ROBUSTNESS_2_FEATURES_EXT,
                                                     nullptr, VK_TRUE, VK_TRUE, VK_TRUE};
};

using Robust = WithRobustness<ImageTest>;
using RobustDraw = WithRobustness<GraphicsTest>;

TEST_F(Robust, ABufferStillGivesTheComponentsThatItHas) {
  const Buffer data = buffer("data", Floats{1, 2, 3, 4, 5, 6});
  EXPECT_EQ(evaluate("buffer B { vec4 v[]; } t", data, "t.v[int(p.x)]", {{0}}, 4), (Floats{1, 2, 3, 4}));
  EXPECT_THAT(takeFaults(), testing::IsEmpty());
  EXPECT_EQ(evaluate("buffer B { vec4 v[]; } t", data, "t.v[int(p.x)]", {{1}}, 4), (Floats{5, 6, 0, 0}));
  EXPECT_EQ(onlyExcuse(), "out-of-bounds: only robustBufferAccess makes this legal");
}

TEST_F(Robust, AnImageStillGivesAnAlphaOfOne) {
  const Image image = make({.usage = VK_IMAGE_USAGE_STORAGE_BIT}, {Floats{5}});
  EXPECT_EQ(evaluate("layout(r32f) uniform image2D t", storage(image), "imageLoad(t, ivec2(p))", {{1}}, 4),
            (Floats{0, 0, 0, 1}));
  EXPECT_EQ(onlyExcuse(),
            "out-of-bounds: texel (1, 0) is outside a view of 1x1 texels; only robustImageAccess makes this legal");
}

TEST_F(Robust, AStoreOutsideAnImageNeedsNoFeature) {
  run("layout(binding = 0, r32f) uniform image2D t; void main() { imageStore(t, ivec2(1), vec4(1)); }",
      {.bindings = {storage(make({.usage = VK_IMAGE_USAGE_STORAGE_BIT}))}});
  EXPECT_THAT(takeFaults(), testing::IsEmpty());
}

TEST_F(Robust, NullDescriptorsAreReported) {
  EXPECT_EQ(evaluate("uniform sampler2D t", sampled(VkImageView{}), "texture(t, p.xy)"), Floats{0});
  EXPECT_EQ(onlyExcuse(), "null-pointer: the descriptor is null; only nullDescriptor makes this legal");
  EXPECT_EQ(evaluate("buffer B { float x; } t", Binding::storage({}, 0, VK_WHOLE_SIZE), "t.x"), Floats{0});
  EXPECT_EQ(onlyExcuse(), "null-pointer: only nullDescriptor makes this legal");
}

TEST_F(Robust, IsNoPartOfAll) {
  options.settings["SCORIA_CHECKS"] = "all";
  EXPECT_EQ(evaluate("buffer B { float v[2]; } t", buffer("data", Floats{1, 2}), "t.v[int(p.x)]", {{2}}), Floats{0});
  EXPECT_THAT(takeFaults(), testing::IsEmpty());
}

TEST_F(RobustDraw, VerticesBeyondTheirBufferAreReported) {
  paint(4, 4, {{.corners = rectangle(0, 0, 4, 4), .commands = [](VkCommandBuffer commands) {
                  vkCmdDraw(commands, 9, 1, 0, 0);
                }}});
  EXPECT_EQ(
      onlyExcuse(),
      "out-of-bounds: while fetching this attribute from its vertex buffer; only robustBufferAccess makes this legal");
}

TEST_F(RobustDraw, IndicesBeyondTheirBufferAreReported) {
  const Buffer indices = buffer("indices", Words{0, 1, 2});
  paint(4, 4, {{.commands = [&](VkCommandBuffer commands) {
          vkCmdBindIndexBuffer(commands, indices.handle, 0, VK_INDEX_TYPE_UINT32);
          vkCmdDrawIndexed(commands, 6, 1, 0, 0, 0);
        }}});
  EXPECT_EQ(onlyFault().buffer, "indices");
}

}  // namespace
}  // namespace scoria::tests
