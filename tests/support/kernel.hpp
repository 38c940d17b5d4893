// A compute pipeline together with its arguments.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "tests/support/arguments.hpp"
#include "tests/support/spirv.hpp"

namespace scoria::tests {

struct Groups {
  uint32_t x = 1;
  uint32_t y = 1;
  uint32_t z = 1;
};

struct Launch {
  Groups groups;
  Push push;
  std::vector<Binding> bindings;           // of set 0, numbered from 0
  std::map<uint32_t, uint32_t> constants;  // 32-bit specialisation constants, by SpecId
  uint32_t subgroupSize = 0;               // required of the pipeline, unless zero
  std::string entryPoint = "main";
};

class Kernel {
 public:
  // Throws VulkanError if the driver refuses the module.
  Kernel(Gpu& gpu, const Spirv& module, Launch launch, VkPipelineCache cache = VK_NULL_HANDLE);
  ~Kernel();
  Kernel(const Kernel&) = delete;
  Kernel& operator=(const Kernel&) = delete;

  VkPipeline pipeline() const { return pipeline_; }
  VkPipelineLayout layout() const { return arguments_.layout(); }

  // Binds the pipeline, its descriptors and its push constants.
  void bind(VkCommandBuffer commands) const;
  // Binds and dispatches.
  void dispatch(VkCommandBuffer commands) const;
  // Dispatches and waits. Gives VK_SUCCESS or VK_ERROR_DEVICE_LOST.
  VkResult run() const;

 private:
  void createPipeline(const Spirv& module, VkPipelineCache cache);
  void destroy();

  Gpu& gpu_;
  Launch launch_;
  Arguments arguments_;
  VkShaderModule module_ = VK_NULL_HANDLE;
  VkPipeline pipeline_ = VK_NULL_HANDLE;
};

}  // namespace scoria::tests
