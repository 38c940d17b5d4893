#include "tests/support/kernel.hpp"

#include <utility>

namespace scoria::tests {

Kernel::Kernel(Gpu& gpu, const Spirv& module, Launch launch, VkPipelineCache cache)
    : gpu_(gpu),
      launch_(std::move(launch)),
      arguments_(gpu, VK_PIPELINE_BIND_POINT_COMPUTE, launch_.push, launch_.bindings) {
  try {
    createPipeline(module, cache);
  } catch (...) {
    destroy();
    throw;
  }
}

Kernel::~Kernel() { destroy(); }

void Kernel::destroy() {
  vkDestroyPipeline(gpu_.device(), pipeline_, nullptr);
  vkDestroyShaderModule(gpu_.device(), module_, nullptr);
}

void Kernel::createPipeline(const Spirv& module, VkPipelineCache cache) {
  const VkShaderModuleCreateInfo code{.sType = VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO,
                                      .codeSize = module.size() * sizeof(uint32_t),
                                      .pCode = module.data()};
  check(vkCreateShaderModule(gpu_.device(), &code, nullptr, &module_), "vkCreateShaderModule");

  std::vector<VkSpecializationMapEntry> entries;
  std::vector<uint32_t> values;
  for (const auto& [id, value] : launch_.constants) {
    entries.push_back({id, static_cast<uint32_t>(values.size() * sizeof(value)), sizeof(value)});
    values.push_back(value);
  }
  const VkSpecializationInfo specialisation{static_cast<uint32_t>(entries.size()), entries.data(),
                                            values.size() * sizeof(uint32_t), values.data()};
  const VkPipelineShaderStageRequiredSubgroupSizeCreateInfo subgroup{
      .sType = VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_REQUIRED_SUBGROUP_SIZE_CREATE_INFO,
      .requiredSubgroupSize = launch_.subgroupSize};
  const VkComputePipelineCreateInfo info{.sType = VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO,
                                         .stage = {.sType = VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO,
                                                   .pNext = launch_.subgroupSize == 0 ? nullptr : &subgroup,
                                                   .stage = VK_SHADER_STAGE_COMPUTE_BIT,
                                                   .module = module_,
                                                   .pName = launch_.entryPoint.c_str(),
                                                   .pSpecializationInfo = &specialisation},
                                         .layout = layout()};
  check(vkCreateComputePipelines(gpu_.device(), cache, 1, &info, nullptr, &pipeline_), "vkCreateComputePipelines");
}

void Kernel::bind(VkCommandBuffer commands) const {
  vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_COMPUTE, pipeline_);
  arguments_.bind(commands);
}

void Kernel::dispatch(VkCommandBuffer commands) const {
  bind(commands);
  vkCmdDispatch(commands, launch_.groups.x, launch_.groups.y, launch_.groups.z);
}

VkResult Kernel::run() const {
  return gpu_.submit([this](VkCommandBuffer commands) { dispatch(commands); });
}

}  // namespace scoria::tests
