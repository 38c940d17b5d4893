#include "tests/support/arguments.hpp"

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

Binding Binding::ofStructures(std::vector<VkAccelerationStructureKHR> handles) {
  Binding binding(VK_DESCRIPTOR_TYPE_ACCELERATION_STRUCTURE_KHR, {});
  binding.structures = std::move(handles);
  return binding;
}

Arguments::Arguments(const Gpu& gpu, VkPipelineBindPoint point, Push push, std::vector<Binding> bindings)
    : gpu_(gpu),
      point_(point),
      stages_(point == VK_PIPELINE_BIND_POINT_COMPUTE ? VkShaderStageFlags{VK_SHADER_STAGE_COMPUTE_BIT}
              : point == VK_PIPELINE_BIND_POINT_RAY_TRACING_KHR
                  ? VkShaderStageFlags{VK_SHADER_STAGE_ALL}
                  : VK_SHADER_STAGE_VERTEX_BIT | VK_SHADER_STAGE_FRAGMENT_BIT),
      push_(std::move(push)),
      bindings_(std::move(bindings)) {
  try {
    createLayout();
    if (!bindings_.empty()) createDescriptors();
  } catch (...) {
    destroy();
    throw;
  }
}

Arguments::~Arguments() { destroy(); }

void Arguments::destroy() {
  vkDestroyDescriptorPool(gpu_.device(), pool_, nullptr);
  vkDestroyPipelineLayout(gpu_.device(), layout_, nullptr);
  vkDestroyDescriptorSetLayout(gpu_.device(), setLayout_, nullptr);
}

void Arguments::createLayout() {
  std::vector<VkDescriptorSetLayoutBinding> bindings;
  for (const Binding& binding : bindings_) {
    const bool isInput = binding.type == VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT;
    const VkShaderStageFlags stages = isInput ? VkShaderStageFlags{VK_SHADER_STAGE_FRAGMENT_BIT} : stages_;
    bindings.push_back({static_cast<uint32_t>(bindings.size()), binding.type, binding.count(), stages});
  }
  const VkDescriptorSetLayoutCreateInfo set{.sType = VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO,
                                            .bindingCount = static_cast<uint32_t>(bindings.size()),
                                            .pBindings = bindings.data()};
  check(vkCreateDescriptorSetLayout(gpu_.device(), &set, nullptr, &setLayout_), "vkCreateDescriptorSetLayout");

  // The range must hold the shader's whole block, of which a test may give only the members that it uses.
  constexpr size_t kLeastPushLimitBytes = 128;
  const size_t pushBytes = std::max(push_.bytes().size(), kLeastPushLimitBytes);
  const VkPushConstantRange push{stages_, 0, static_cast<uint32_t>(pushBytes)};
  const VkPipelineLayoutCreateInfo layout{.sType = VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO,
                                          .setLayoutCount = 1,
                                          .pSetLayouts = &setLayout_,
                                          .pushConstantRangeCount = push_.bytes().empty() ? 0U : 1U,
                                          .pPushConstantRanges = &push};
  check(vkCreatePipelineLayout(gpu_.device(), &layout, nullptr, &layout_), "vkCreatePipelineLayout");
}

void Arguments::createDescriptors() {
  std::vector<VkDescriptorPoolSize> sizes;
  for (const Binding& binding : bindings_) sizes.push_back({binding.type, binding.count()});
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
  std::vector<VkWriteDescriptorSetAccelerationStructureKHR> structures(bindings_.size());
  for (const Binding& binding : bindings_) {
    structures[writes.size()] = {VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET_ACCELERATION_STRUCTURE_KHR, nullptr,
                                 binding.count(), binding.structures.data()};
    writes.push_back({.sType = VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET,
                      .pNext = binding.structures.empty() ? nullptr : &structures[writes.size()],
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

void Arguments::bind(VkCommandBuffer commands) const {
  if (set_ != VK_NULL_HANDLE) {
    vkCmdBindDescriptorSets(commands, point_, layout_, 0, 1, &set_, 0, nullptr);
  }
  const std::vector<char>& push = push_.bytes();
  if (!push.empty()) {
    vkCmdPushConstants(commands, layout_, stages_, 0, static_cast<uint32_t>(push.size()), push.data());
  }
}

}  // namespace scoria::tests
