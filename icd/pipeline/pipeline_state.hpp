// Reads a graphics pipeline's create info: the state that is compiled into its shaders, and the state that its draws
// take.
#pragma once

#include <memory>
#include <vector>

#include "icd/pipeline/dynamic_state.hpp"
#include "raster/draw.hpp"

namespace scoria::icd {

class Device;
class Shader;

// Recorded commands share it, so it may outlive the VkPipeline.
struct GraphicsPipeline {
  bool isDynamic(VkDynamicState which) const { return std::ranges::find(dynamicStates, which) != dynamicStates.end(); }

  std::shared_ptr<Shader> vertexShader;
  std::shared_ptr<Shader> fragmentShader;  // null if every draw discards its primitives
  std::vector<VkDynamicState> dynamicStates;
  DynamicState fixed;
  std::array<uint32_t, graphics::kMaxVertexBindings> stridesBytes{};  // for code that was not compiled with them

  raster::RasterState raster;  // the part that cannot be dynamic
};

struct PipelineState {
  GraphicsPipeline pipeline;  // without its shaders
  graphics::VertexState vertex;
  graphics::FragmentState fragment;
  bool rasterizes = true;
};

// Throws Error for what the device does not have.
PipelineState readPipelineState(const Device& device, const VkGraphicsPipelineCreateInfo& info);

}  // namespace scoria::icd
