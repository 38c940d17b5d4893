#include "tests/support/kernel.hpp"

#include <algorithm>
#include <utility>

namespace scoria::tests {

void Push::appendBytes(const void* value, size_t sizeBytes, size_t alignmentBytes) {
  const size_t offset = (bytes_.size() + alignmentBytes - 1) / alignmentBytes * alignmentBytes;
  bytes_.resize(offset + sizeBytes);
  std::memcpy(&bytes_[offset], value, sizeBytes);
}

Binding::Binding(const Buffer& buffer) : Binding(storage(buffer, 0, VK_WHOLE_SIZE)) {}

Binding::Binding(VkDescriptorType descriptorType, std::vector<VkDescriptorBufferInfo> infos)
    : type(descriptorType), buffers(std::move(infos)) {}

Binding Binding::storage(const Buffer& buffer, VkDeviceSize offsetBytes, VkDeviceSize rangeBytes) {
  return {VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, {{buffer.handle, offsetBytes, rangeBytes}}};
}

Binding Binding::uniform(const Buffer& buffer) {
  return {VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER, {{buffer.handle, 0, VK_WHOLE_SIZE}}};
}

Binding Binding::ofImages(VkDescriptorType type, std::vector<VkDescriptorImageInfo> infos) {
  Binding binding(type, {});
  binding.images = std::move(infos);
  return binding;
}

Binding Binding::ofTexelBuffers(VkDescriptorType type, std::vector<VkBufferView> views) {
  Binding binding(type, {});
  binding.texelBuffers = std::move(views);
  return binding;
}

Kernel::Kernel(Gpu& gpu, const Spirv& module, Launch launch, VkPipelineCache cache)
    : gpu_(gpu), launch_(std::move(launch)) {
  try {
    createLayout();
    if (!launch_.bindings.empty()) createDescriptors();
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
  vkDestroyDescriptorPool(gpu_.device(), pool_, nullptr);
  vkDestroyPipelineLayout(gpu_.device(), layout_, nullptr);
  vkDestroyDescriptorSetLayout(gpu_.device(), setLayout_, nullptr);
}

void Kernel::createLayout() {
  std::vector<VkDescriptorSetLayoutBinding> bindings;
  for (const Binding& binding : launch_.bindings) {
    bindings.push_back(
        {static_cast<uint32_t>(bindings.size()), binding.type, binding.count(), VK_SHADER_STAGE_COMPUTE_BIT});
  }
  const VkDescriptorSetLayoutCreateInfo set{.sType = VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO,
                                            .bindingCount = static_cast<uint32_t>(bindings.size()),
                                            .pBindings = bindings.data()};
  check(vkCreateDescriptorSetLayout(gpu_.device(), &set, nullptr, &setLayout_), "vkCreateDescriptorSetLayout");

  // The range must hold the shader's whole block, of which a test may give only the members that it uses.
  constexpr size_t kLeastPushLimitBytes = 128;
  const size_t pushBytes = std::max(launch_.push.bytes().size(), kLeastPushLimitBytes);
  const VkPushConstantRange push{VK_SHADER_STAGE_COMPUTE_BIT, 0, static_cast<uint32_t>(pushBytes)};
  const VkPipelineLayoutCreateInfo layout{.sType = VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO,
                                          .setLayoutCount = 1,
                                          .pSetLayouts = &setLayout_,
                                          .pushConstantRangeCount = launch_.push.bytes().empty() ? 0U : 1U,
                                          .pPushConstantRanges = &push};
  check(vkCreatePipelineLayout(gpu_.device(), &layout, nullptr, &layout_), "vkCreatePipelineLayout");
}

void Kernel::createDescriptors() {
  std::vector<VkDescriptorPoolSize> sizes;
  for (const Binding& binding : launch_.bindings) sizes.push_back({binding.type, binding.count()});
  const VkDescriptorPoolCreateInfo pool{.sType = VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO,
                                        .maxSets = 1,
                                        .poolSizeCount = static_cast<uint32_t>(sizes.size()),
                                        .pPoolSizes = sizes.data()};
  check(vkCreateDescriptorPool(gpu_.device(), &pool, nullptr, &pool_), "vkCreateDescriptorPool");
  const VkDescriptorSetAllocateInfo set{.sType = VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO,
                                        .descriptorPool = pool_,
                                        .descriptorSetCount = 1,
                                        .pSetLayouts = &setLayout_};
  check(vkAllocateDescriptorSets(gpu_.device(), &set, &set_), "vkAllocateDescriptorSets");

  std::vector<VkWriteDescriptorSet> writes;
  for (const Binding& binding : launch_.bindings) {
    writes.push_back({.sType = VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET,
                      .dstSet = set_,
                      .dstBinding = static_cast<uint32_t>(writes.size()),
                      .descriptorCount = binding.count(),
                      .descriptorType = binding.type,
                      .pImageInfo = binding.images.data(),
                      .pBufferInfo = binding.buffers.data(),
                      .pTexelBufferView = binding.texelBuffers.data()});
  }
  vkUpdateDescriptorSets(gpu_.device(), static_cast<uint32_t>(writes.size()), writes.data(), 0, nullptr);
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
                                         .layout = layout_};
  check(vkCreateComputePipelines(gpu_.device(), cache, 1, &info, nullptr, &pipeline_), "vkCreateComputePipelines");
}

void Kernel::bind(VkCommandBuffer commands) const {
  vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_COMPUTE, pipeline_);
  if (set_ != VK_NULL_HANDLE) {
    vkCmdBindDescriptorSets(commands, VK_PIPELINE_BIND_POINT_COMPUTE, layout_, 0, 1, &set_, 0, nullptr);
  }
  const std::vector<char>& push = launch_.push.bytes();
  if (!push.empty()) {
    vkCmdPushConstants(commands, layout_, VK_SHADER_STAGE_COMPUTE_BIT, 0, static_cast<uint32_t>(push.size()),
                       push.data());
  }
}

void Kernel::dispatch(VkCommandBuffer commands) const {
  bind(commands);
  vkCmdDispatch(commands, launch_.groups.x, launch_.groups.y, launch_.groups.z);
}

VkResult Kernel::run() const {
  return gpu_.submit([this](VkCommandBuffer commands) { dispatch(commands); });
}

}  // namespace scoria::tests
