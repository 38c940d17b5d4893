// Dispatches and draws that take their counts, indices and vertices from addresses, and counts that pass the limits.
#include "tests/icd/commands/command_test.hpp"

namespace scoria::tests {
namespace {

class IndirectDispatch : public NewCommandTest {
 protected:
  // How many workgroups run.
  uint32_t groupsOf(const std::function<void(VkCommandBuffer)>& dispatch) {
    const Buffer count = buffer("count", 4);
    const Kernel kernel(
        gpu(), glsl("layout(push_constant) uniform Push { Uints count; };\nvoid main() { atomicAdd(count.v[0], 1); }"),
        {.push = {count}});
    EXPECT_EQ(gpu().submit([&](VkCommandBuffer commands) {
      kernel.bind(commands);
      dispatch(commands);
    }),
              VK_SUCCESS);
    return count.read()[0];
  }

  uint32_t groupsAt(VkDeviceAddressRangeKHR range) {
    const VkDispatchIndirect2InfoKHR info{.sType = VK_STRUCTURE_TYPE_DISPATCH_INDIRECT_2_INFO_KHR,
                                          .addressRange = range};
    return groupsOf([&](VkCommandBuffer commands) { SCORIA_COMMAND(vkCmdDispatchIndirect2KHR)(commands, &info); });
  }
};

TEST_F(IndirectDispatch, ReadsItsCountsAtAnAddress) {
  const Buffer counts = buffer("counts", Words{9, 2, 3, 4});
  EXPECT_EQ(groupsAt({counts.address + 4, 12}), 24);
  EXPECT_EQ(groupsAt({counts.address, 8}), 0);
  expectFault("out-of-bounds", "vkCmdDispatchIndirect2KHR");
}

TEST_F(IndirectDispatch, RunsAtTheLimitAndIsSkippedBeyondIt) {
  EXPECT_EQ(groupsAt(rangeOf(buffer("most", Words{1, 1, 65535}))), 65535);
  EXPECT_EQ(groupsAt(rangeOf(buffer("more", Words{1, 1, 65536}))), 0);
  const Fault fault = expectFault("over-limit", "vkCmdDispatchIndirect2KHR");
  EXPECT_EQ(fault["detail"], "the count of workgroups in z is 65536, but maxComputeWorkGroupCount[2] is 65535");
  EXPECT_EQ(fault.buffer, "more");
  EXPECT_EQ(fault["buffer/offset"], "8");
}

TEST_F(IndirectDispatch, FloatsForCountsDoNotHang) {
  const Buffer counts = buffer("positions", std::vector{1.F, 2.F, 3.F});
  EXPECT_EQ(groupsOf([&](VkCommandBuffer commands) { vkCmdDispatchIndirect(commands, counts.handle, 0); }), 0);
  expectFault("over-limit", "vkCmdDispatchIndirect");
}

// Vertex n is a point in pixel n of four, with the value one.
class PointDraw : public NewCommandTest {
 protected:
  Picture draw(const std::function<void(VkCommandBuffer)>& commands, const std::function<void(State&)>& edit = {}) {
    return picture(paint(4, 1,
                         {{.corners = Corners{{0.5, 0.5}, {1.5, 0.5}, {2.5, 0.5}, {3.5, 0.5}},
                           .vertex = passesOn(""),
                           .state =
                               [&](State& state) {
                                 state.assembly.topology = VK_PRIMITIVE_TOPOLOGY_POINT_LIST;
                                 if (edit) edit(state);
                               },
                           .commands = commands}}));
  }

  void bindIndices(VkCommandBuffer commands, VkDeviceAddressRangeKHR range) {
    const VkBindIndexBuffer3InfoKHR info{.sType = VK_STRUCTURE_TYPE_BIND_INDEX_BUFFER_3_INFO_KHR,
                                         .addressRange = range,
                                         .indexType = VK_INDEX_TYPE_UINT32};
    SCORIA_COMMAND(vkCmdBindIndexBuffer3KHR)(commands, &info);
  }

  Picture drawVerticesAt(VkStridedDeviceAddressRangeKHR range) {
    const VkBindVertexBuffer3InfoKHR info{
        .sType = VK_STRUCTURE_TYPE_BIND_VERTEX_BUFFER_3_INFO_KHR, .setStride = VK_TRUE, .addressRange = range};
    return draw(
        [&](VkCommandBuffer commands) {
          SCORIA_COMMAND(vkCmdBindVertexBuffers3KHR)(commands, 0, 1, &info);
          vkCmdDraw(commands, 2, 1, 0, 0);
        },
        [](State& state) { state.dynamic = {VK_DYNAMIC_STATE_VERTEX_INPUT_BINDING_STRIDE}; });
  }
};

TEST_F(PointDraw, StepsThroughParametersAtAnAddress) {
  const Buffer sizes = buffer("sizes", Words{1, 1, 1, 0, 9, 1, 1, 3, 0});
  const VkDrawIndirect2InfoKHR info{
      .sType = VK_STRUCTURE_TYPE_DRAW_INDIRECT_2_INFO_KHR, .addressRange = rangeOf(sizes, 20), .drawCount = 2};
  EXPECT_EQ(draw([&](VkCommandBuffer commands) { SCORIA_COMMAND(vkCmdDrawIndirect2KHR)(commands, &info); }),
            Picture{".1.1"});
}

TEST_F(PointDraw, ACountBeyondTheRangeOfParametersEndsTheDraws) {
  const Buffer indices = buffer("indices", Words{0, 2, 1});
  const Buffer sizes = buffer("sizes", Words{1, 1, 0, 0, 0, 1, 1, 1, 0, 0});
  const VkDrawIndirectCount2InfoKHR info{.sType = VK_STRUCTURE_TYPE_DRAW_INDIRECT_COUNT_2_INFO_KHR,
                                         .addressRange = {sizes.address, 20, 20},
                                         .countAddressRange = rangeOf(buffer("count", Words{2})),
                                         .maxDrawCount = 5};
  EXPECT_EQ(draw([&](VkCommandBuffer commands) {
              bindIndices(commands, {indices.address + 4, 8});
              SCORIA_COMMAND(vkCmdDrawIndexedIndirectCount2KHR)(commands, &info);
            }),
            Picture{"..1."});
  EXPECT_EQ(expectFault("out-of-bounds", "vkCmdDrawIndexedIndirectCount2KHR").buffer, "sizes");
}

TEST_F(PointDraw, IndicesBeyondTheBoundRangeAreZeroAndReported) {
  const Buffer indices = buffer("indices", Words{1, 2, 3});
  EXPECT_EQ(draw([&](VkCommandBuffer commands) {
              SCORIA_COMMAND(vkCmdBindIndexBuffer2KHR)(commands, indices.handle, 4, 4, VK_INDEX_TYPE_UINT32);
              vkCmdDrawIndexed(commands, 2, 1, 0, 0, 0);
            }),
            Picture{"1.1."});
  EXPECT_EQ(expectFault("out-of-bounds", "vkCmdDrawIndexed")["detail"],
            "the range that is bound for indices has 4 bytes");
}

TEST_F(PointDraw, NullIndicesAreAFaultWithoutNullDescriptors) {
  const auto drawNull = [&](VkCommandBuffer commands) {
    bindIndices(commands, {});
    vkCmdDrawIndexed(commands, 1, 1, 0, 2, 0);
  };
  draw(drawNull);
  expectFault("null-pointer", "vkCmdDrawIndexed");

  closeGpu();
  VkPhysicalDeviceRobustness2FeaturesEXT nulls{.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_ROBUSTNESS_2_FEATURES_EXT,
                                               .pNext = options.extensionFeatures,
                                               .nullDescriptor = VK_TRUE};
  options.extensionFeatures = &nulls;
  options.extensions.push_back(VK_EXT_ROBUSTNESS_2_EXTENSION_NAME);
  EXPECT_EQ(draw(drawNull), Picture{"..1."});
}

TEST_F(PointDraw, FetchesVerticesAtAnAddressUntilTheirBufferIsGone) {
  const Buffer vertices = buffer("vertices", Floats{9, -0.75, 0, 0, 1, 9, 0.75, 0, 0, 1});
  const VkStridedDeviceAddressRangeKHR range{vertices.address + 4, 36, 20};
  EXPECT_EQ(drawVerticesAt(range), Picture{"1..1"});
  gpu().destroy(vertices);
  EXPECT_EQ(drawVerticesAt(range), Picture{"...."});
  EXPECT_EQ(expectFault("use-after-free", "draw").buffer, "vertices");
}

TEST_F(PointDraw, AFirstInstanceNeedsItsFeature) {
  const auto drawTwo = [&] {
    const Buffer sizes = buffer("sizes", Words{1, 1, 0, 7, 1, 1, 1, 0});
    return draw([&](VkCommandBuffer commands) { vkCmdDrawIndirect(commands, sizes.handle, 0, 2, 16); });
  };
  EXPECT_EQ(drawTwo(), Picture{"11.."});
  closeGpu();
  options.features = [](Features& features) { features.core.drawIndirectFirstInstance = VK_FALSE; };
  EXPECT_EQ(drawTwo(), Picture{".1.."});
  expectFault("over-limit", "vkCmdDrawIndirect");
}

TEST_F(PointDraw, ViewsLimitTheIndexOfAnInstance) {
  const auto drawFrom = [&](uint32_t firstInstance) {
    const Buffer sizes = buffer("sizes", Words{3, 2, 0, firstInstance});
    const Image image = attachment(gpu(), {.layers = 2});
    render({.colors = {image}, .viewMask = 3},
           {{.commands = [&](VkCommandBuffer commands) { vkCmdDrawIndirect(commands, sizes.handle, 0, 1, 16); }}});
    return texels(image);
  };
  EXPECT_EQ(drawFrom(INT32_MAX - 1), (Floats{1, 1}));
  EXPECT_EQ(drawFrom(INT32_MAX), (Floats{0, 0}));
  expectFault("over-limit", "vkCmdDrawIndirect");
}

}  // namespace
}  // namespace scoria::tests
