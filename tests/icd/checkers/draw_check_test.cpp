// The race and uninitialised-read checks around draws.
#include <list>

#include "memory/shadow/unset_pattern.hpp"
#include "tests/support/graphics_test.hpp"

namespace scoria::tests {
namespace {

constexpr VkPipelineStageFlags kAtCompute = VK_PIPELINE_STAGE_COMPUTE_SHADER_BIT;
constexpr VkPipelineStageFlags kAtTransfer = VK_PIPELINE_STAGE_TRANSFER_BIT;
constexpr VkPipelineStageFlags kAtInput = VK_PIPELINE_STAGE_VERTEX_INPUT_BIT;
constexpr VkPipelineStageFlags kAtVertex = VK_PIPELINE_STAGE_VERTEX_SHADER_BIT;
constexpr VkPipelineStageFlags kAtFragment = VK_PIPELINE_STAGE_FRAGMENT_SHADER_BIT;
constexpr VkPipelineStageFlags kAtOutput = VK_PIPELINE_STAGE_COLOR_ATTACHMENT_OUTPUT_BIT;

const std::string kDataPointer = "layout(push_constant) uniform Push { Floats data; };";
const std::string kPixelOfData = "data.v[8 * int(gl_FragCoord.y) + int(gl_FragCoord.x)]";

// The steps share the buffer "data", which has a float for each pixel of an image of 8 by 8.
class DrawCheck : public GraphicsTest {
 protected:
  using Step = std::function<void(VkCommandBuffer)>;

  void SetUp() override {
    if (!testingThisBuild()) GTEST_SKIP() << "other drivers report no faults";
    options.settings["SCORIA_CHECKS"] = "all";
    options.validate = false;
    data = gpu().buffer("data", 256, VK_BUFFER_USAGE_INDEX_BUFFER_BIT | VK_BUFFER_USAGE_VERTEX_BUFFER_BIT);
    pass = {.colors = {target(8, 8)}};
  }

  void TearDown() override {
    painters_.clear();
    kernels_.clear();
    GraphicsTest::TearDown();
  }

  // Draws in a pass of their own.
  Step drawing(std::vector<Draw> draws) {
    std::vector<const Painter*> made;
    for (Draw& draw : draws) {
      draw.push = {data};
      made.push_back(&painters_.emplace_back(gpu(), pass, draw));
    }
    return [this, made](VkCommandBuffer commands) {
      pass.record(commands, [&] {
        for (const Painter* painter : made) painter->record(commands);
      });
    };
  }

  Step computing(const std::string& statement) {
    const Kernel& kernel =
        kernels_.emplace_back(gpu(),
                              glsl("layout(local_size_x = 64) in; " + kDataPointer +
                                   " void main() { uint i = gl_LocalInvocationIndex; " + statement + " }"),
                              Launch{.push = {data}});
    return [&kernel](VkCommandBuffer commands) { kernel.dispatch(commands); };
  }

  Step filling(uint32_t word) {
    return [=, this](VkCommandBuffer commands) { vkCmdFillBuffer(commands, data.handle, 0, VK_WHOLE_SIZE, word); };
  }

  static Step ordering(VkPipelineStageFlags source, VkPipelineStageFlags destination) {
    return [=](VkCommandBuffer commands) {
      const VkMemoryBarrier memory{VK_STRUCTURE_TYPE_MEMORY_BARRIER, nullptr, VK_ACCESS_MEMORY_WRITE_BIT,
                                   VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT};
      vkCmdPipelineBarrier(commands, source, destination, 0, 1, &memory, 0, nullptr, 0, nullptr);
    };
  }

  std::vector<Fault> faultsOf(const std::vector<Step>& steps) {
    gpu().submit([&](VkCommandBuffer commands) {
      for (const Step& step : steps) step(commands);
    });
    return takeFaults();
  }

  // Each barrier of `good` must order the two steps. `bad` must not, and the race is returned.
  using Masks = std::pair<VkPipelineStageFlags, VkPipelineStageFlags>;
  Fault raceOf(const Step& first, const Step& second, const std::vector<Masks>& good, Masks bad) {
    for (const auto& [source, destination] : good) {
      EXPECT_THAT(faultsOf({first, ordering(source, destination), second}), testing::IsEmpty())
          << source << " to " << destination;
    }
    const std::vector<Fault> faults = faultsOf({first, ordering(bad.first, bad.second), second});
    EXPECT_EQ(faults.size(), 1U);
    EXPECT_EQ(faults.at(0).kind, "data-race");
    EXPECT_EQ(faults.at(0).buffer, "data");
    return faults.at(0);
  }

  void forgetData() { memory::fillUnset({data.data<std::byte>(), data.sizeBytes}); }

  Buffer data;
  Pass pass;

 private:
  std::list<Painter> painters_;
  std::list<Kernel> kernels_;
};

TEST_F(DrawCheck, PulledVerticesNeedABarrierToTheVertexStage) {
  const Fault fault =
      raceOf(computing("data.v[i] = 0.5;"),
             drawing({{.vertex = passesOn("\ngl_Position.z = data.v[gl_VertexIndex];", kDataPointer)}}),
             {{kAtCompute, kAtVertex}, {kAtCompute, VK_PIPELINE_STAGE_ALL_GRAPHICS_BIT}}, {kAtCompute, kAtFragment});
  EXPECT_EQ(fault["source/file"], "shader.vert");
  EXPECT_EQ(fault.line, 2U);
  EXPECT_EQ(fault["invocation/vertex"], "0");
  EXPECT_EQ(fault["conflict/invocation/global/0"], "0");
}

TEST_F(DrawCheck, AFragmentShadersStoreIsNamedByItsLineAndDraw) {
  const Fault fault =
      raceOf(drawing({{.fragment = writes(kPixelOfData + " = 1", kDataPointer)}}), computing("data.v[i] += 1;"),
             {{kAtFragment, kAtCompute}, {VK_PIPELINE_STAGE_ALL_GRAPHICS_BIT, kAtCompute}}, {kAtVertex, kAtCompute});
  EXPECT_EQ(fault["conflict/source/file"], "shader.frag");
  EXPECT_THAT(fault["text"], testing::HasSubstr("\n  draw 5\n"));
}

TEST_F(DrawCheck, ATransferMustWaitForTheDrawThatReads) {
  const Fault fault = raceOf(drawing({{.fragment = writes(kPixelOfData, kDataPointer)}}), filling(0),
                             {{kAtFragment, kAtTransfer}}, {kAtInput, kAtTransfer});
  EXPECT_EQ(fault["command"], "vkCmdFillBuffer");
  EXPECT_EQ(fault["conflict/access"], "load");
}

TEST_F(DrawCheck, CoversIndices) {
  const Step draw = drawing({{.commands = [&](VkCommandBuffer commands) {
    vkCmdBindIndexBuffer(commands, data.handle, 0, VK_INDEX_TYPE_UINT32);
    vkCmdDrawIndexed(commands, 3, 1, 0, 0, 0);
  }}});
  EXPECT_THAT(faultsOf({draw, ordering(kAtInput, kAtTransfer), filling(1)}), testing::IsEmpty());
  EXPECT_EQ(raceOf(filling(1), draw, {{kAtTransfer, kAtInput}}, {kAtTransfer, kAtVertex})["command"],
            "vkCmdDrawIndexed");
}

TEST_F(DrawCheck, CoversAttributes) {
  const Step draw = drawing({{.commands = [&](VkCommandBuffer commands) {
    const VkDeviceSize offset = 0;
    vkCmdBindVertexBuffers(commands, 0, 1, &data.handle, &offset);
    vkCmdDraw(commands, 3, 1, 0, 0);
  }}});
  EXPECT_THAT(faultsOf({draw, ordering(kAtInput, kAtTransfer), filling(0)}), testing::IsEmpty());
  EXPECT_EQ(raceOf(filling(0), draw, {{kAtTransfer, kAtInput}}, {kAtTransfer, kAtFragment})["shader/stage"], "vertex");
}

TEST_F(DrawCheck, ALaterStageOfADrawHasReadItsIndirectArguments) {
  const Step draw =
      drawing({{.commands = [&](VkCommandBuffer commands) { vkCmdDrawIndirect(commands, data.handle, 0, 1, 16); }}});
  const Fault fault =
      raceOf(draw, filling(0), {{kAtVertex, kAtTransfer}, {kAtOutput, kAtTransfer}}, {kAtTransfer, kAtTransfer});
  EXPECT_EQ(fault["conflict/command"], "vkCmdDrawIndirect");
}

TEST_F(DrawCheck, DrawsOfOnePassAreUnordered) {
  const Draw store{.fragment = writes(kPixelOfData + " = 1", kDataPointer)};
  EXPECT_THAT(faultsOf({drawing({store, store})}), testing::IsEmpty());
  const std::vector<Fault> faults = faultsOf({drawing({store, {.fragment = writes(kPixelOfData, kDataPointer)}})});
  ASSERT_EQ(faults.size(), 1U);
  EXPECT_EQ(faults[0].access, "load");
  EXPECT_EQ(faults[0]["invocation/pixel/0"], "0");
}

TEST_F(DrawCheck, TwoFragmentsOfOneDrawCanRace) {
  EXPECT_THAT(faultsOf({drawing({{.fragment = writes("(data.v[0] = 1) + (" + kPixelOfData + " = 1)", kDataPointer)}})}),
              testing::IsEmpty());
  const std::vector<Fault> faults =
      faultsOf({drawing({{.fragment = writes("data.v[int(gl_FragCoord.x)] = gl_FragCoord.y", kDataPointer)}})});
  ASSERT_EQ(faults.size(), 1U);
  EXPECT_EQ(faults[0].kind, "data-race");
  EXPECT_EQ(faults[0]["conflict/source/file"], "shader.frag");
}

TEST_F(DrawCheck, AVertexThatIsShadedAgainDoesNotRace) {
  EXPECT_THAT(faultsOf({drawing({{.vertex = passesOn("data.v[gl_VertexIndex] = gl_InstanceIndex;", kDataPointer),
                                  .commands = [](VkCommandBuffer commands) { vkCmdDraw(commands, 3, 3, 0, 0); }}})}),
              testing::IsEmpty());
}

TEST_F(DrawCheck, HelpersNeitherRaceNorReadUnsetMemory) {
  forgetData();
  data.data<float>()[0] = 3;
  const Step onePixel =
      drawing({{.corners = rectangle(0, 0, 1, 1), .fragment = writes("dFdx(" + kPixelOfData + ")", kDataPointer)}});
  EXPECT_THAT(faultsOf({computing("if (i == 1) data.v[i] = 1;"), onePixel, computing("if (i == 8) data.v[i] = 1;")}),
              testing::IsEmpty());
}

TEST_F(DrawCheck, WhatADrawStoresIsSet) {
  forgetData();
  const Step draw = drawing({{.corners = rectangle(0, 1, 8, 8),
                              .vertex = passesOn("data.v[gl_VertexIndex] = 1;", kDataPointer),
                              .fragment = writes(kPixelOfData + " = 1", kDataPointer)}});
  const std::vector<Fault> faults =
      faultsOf({draw, ordering(kAtVertex | kAtFragment, kAtCompute), computing("if (i != 6) data.v[i] += 1;")});
  ASSERT_EQ(faults.size(), 1U);
  EXPECT_EQ(faults[0].kind, "uninitialized-read");
  EXPECT_EQ(faults[0]["buffer/offset"], "28");
}

TEST_F(DrawCheck, UnusedPartsOfVerticesAndOutputsMayBeUnset) {
  forgetData();
  for (const size_t vertex : {0, 2, 9}) std::fill_n(data.data<float>() + 4 * vertex, 2, 0.5F);
  const Buffer indices = gpu().buffer("indices", 12, VK_BUFFER_USAGE_INDEX_BUFFER_BIT);
  std::ranges::copy(Words{0, 9, 2}, indices.data());
  const Draw draw{.vertex = R"(layout(location = 0) in vec4 position; layout(location = 0) out vec4 shade;
                               void main() { vec4 part; part.xy = position.xy; shade = part; gl_Position = vec4(part.xy, 0, 1); })",
                  .fragment = R"(layout(location = 0) in vec4 shade; layout(location = 0) out vec4 color;
                                 void main() { vec4 part; part.x = shade.y; color = part; })",
                  .commands = [&](VkCommandBuffer commands) {
                    const VkDeviceSize offset = 0;
                    vkCmdBindVertexBuffers(commands, 0, 1, &data.handle, &offset);
                    vkCmdBindIndexBuffer(commands, indices.handle, 0, VK_INDEX_TYPE_UINT32);
                    vkCmdDrawIndexed(commands, 3, 1, 0, 0, 0);
                  }};
  EXPECT_THAT(faultsOf({drawing({draw, {.vertex = draw.vertex, .fragment = draw.fragment}})}), testing::IsEmpty());
}

TEST_F(DrawCheck, AnUnsetColourIsReportedAtItsLine) {
  const std::vector<Fault> faults = faultsOf({drawing({{.fragment = R"(layout(location = 0) out vec4 color;
      void main() { float shade; if (gl_FragCoord.x < 3) shade = 1;
                    color = vec4(shade); })"}})});
  ASSERT_EQ(faults.size(), 1U);
  EXPECT_EQ(faults[0].kind, "uninitialized-read");
  EXPECT_EQ(faults[0].line, 3U);
  EXPECT_EQ(faults[0]["invocation/pixel/0"], "3");
}

}  // namespace
}  // namespace scoria::tests
