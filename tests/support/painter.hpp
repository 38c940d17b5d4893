// A graphics pipeline together with its arguments and vertices.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "tests/support/arguments.hpp"
#include "tests/support/pass.hpp"
#include "tests/support/spirv.hpp"

namespace scoria::tests {

// A vertex where it should land: in pixels from the top left, with its depth, and the w that it has in clip space.
struct Corner {
  float x = 0;
  float y = 0;
  float z = 0;
  float w = 1;
};
using Corners = std::vector<Corner>;

// Two triangles, which wind clockwise on the screen.
Corners rectangle(float left, float top, float right, float bottom, float z = 0);

// The fixed state. It begins as filled triangles over the whole pass, unculled and unblended, with a depth test of
// "less" if the pass has depth.
struct State {
  std::vector<VkVertexInputBindingDescription> bindings;
  std::vector<VkVertexInputAttributeDescription> attributes;
  const void* inputChain = nullptr;  // the pNext of the vertex input state
  VkPipelineInputAssemblyStateCreateInfo assembly;
  VkViewport viewport;
  VkRect2D scissor;
  VkPipelineRasterizationStateCreateInfo raster;
  VkPipelineMultisampleStateCreateInfo samples;
  VkPipelineDepthStencilStateCreateInfo depth;
  std::vector<VkPipelineColorBlendAttachmentState> blends;
  VkPipelineColorBlendStateCreateInfo blending;
  std::vector<VkDynamicState> dynamic;
  VkRenderPass renderPass = VK_NULL_HANDLE;
  uint32_t subpass = 0;

  // Makes an attachment take source * `sourceFactor` + destination * `destinationFactor`.
  void blend(VkBlendFactor sourceFactor, VkBlendFactor destinationFactor, size_t index = 0);
};

struct Draw {
  // They are binding 0 and the `vec4` at location 0, in clip space. The default covers the whole pass.
  std::optional<Corners> corners;
  std::string vertex = R"(layout(location = 0) in vec4 position;
                          void main() { gl_Position = position; gl_PointSize = 1; })";
  std::string fragment = R"(layout(location = 0) out vec4 color;
                            void main() { color = vec4(1); })";  // none if it is empty
  Push push;
  std::vector<Binding> bindings;
  std::function<void(State&)> state;
  std::function<void(VkCommandBuffer)> commands;  // in place of one draw of all the corners
  DebugInfo debug = DebugInfo::Lines;
};

class Painter {
 public:
  // The shaders' files are shader.vert and shader.frag. Throws VulkanError if the driver refuses them.
  Painter(Gpu& gpu, const Pass& pass, const Draw& draw);
  ~Painter();
  Painter(const Painter&) = delete;
  Painter& operator=(const Painter&) = delete;

  VkPipeline pipeline() const { return pipeline_; }

  // Binds everything, and draws.
  void record(VkCommandBuffer commands) const;

 private:
  void createPipeline(const Pass& pass, const Draw& draw, State state);

  Gpu& gpu_;
  Arguments arguments_;
  std::function<void(VkCommandBuffer)> commands_;
  Buffer positions_;
  VkPipeline pipeline_ = VK_NULL_HANDLE;
};

}  // namespace scoria::tests
