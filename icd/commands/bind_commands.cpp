// The commands that bind pipelines, push constants, and descriptors in each of their three forms.
#include <algorithm>
#include <cstring>

#include "icd/base/error.hpp"
#include "icd/commands/bound_state.hpp"
#include "icd/commands/command_buffer.hpp"
#include "icd/descriptors/descriptor_set.hpp"
#include "icd/descriptors/update_template.hpp"
#include "icd/entry_points.hpp"
#include "icd/pipeline/pipeline.hpp"
#include "icd/pipeline/pipeline_layout.hpp"
#include "icd/pipeline/pipeline_state.hpp"

namespace scoria::icd {
namespace {

const PipelineLayout::Set& setOfLayout(const CommandBuffer& commands, VkPipelineLayout layout, uint32_t number) {
  const std::span<const PipelineLayout::Set> sets = PipelineLayout::from(layout)->sets();
  if (number >= sets.size() || !sets[number].layout) {
    throw Error(VK_ERROR_UNKNOWN, commands,
                "descriptors are bound to set " + std::to_string(number) + ", which the pipeline layout does not have");
  }
  return sets[number];
}

memory::DeviceAddress& descriptorBufferOf(CommandBuffer& commands, uint32_t index) {
  if (index >= commands.bound().descriptorBuffers.size()) {
    throw Error(VK_ERROR_UNKNOWN, commands,
                "descriptor buffer " + std::to_string(index) + " is beyond maxDescriptorBufferBindings");
  }
  return commands.bound().descriptorBuffers[index];
}

// Takes the set's offsets from the front of `offsets`.
void bindDynamicBuffers(BoundDescriptors& bound, uint32_t index, const SetContents& set,
                        std::span<const uint32_t>& offsets) {
  for (const SetLayout::Binding& binding : set.layout.bindings()) {
    if (!isDynamic(binding.type)) continue;
    for (uint32_t element = 0; element < binding.count && !offsets.empty(); ++element, offsets = offsets.subspan(1)) {
      abi::BufferDescriptor descriptor;
      std::memcpy(&descriptor, &set.bytes[binding.offsetOf(element)], sizeof(descriptor));
      if (raw(descriptor.address) != 0) descriptor.address = descriptor.address + offsets.front();
      bound.bindDynamic(index++, descriptor);
    }
  }
}

// Binds a set that lives in the command buffer. Earlier dispatches still need the old bytes, so it begins as a copy.
SetContents bindOwnSet(CommandBuffer& commands, VkPipelineBindPoint which, VkPipelineLayout pipelineLayout,
                       uint32_t number) {
  BoundDescriptors& bound = bindPointOf(commands, which).descriptors;
  const std::shared_ptr<const SetLayout>& layout = setOfLayout(commands, pipelineLayout, number).layout;
  const SetContents contents{
      *layout, std::as_writable_bytes(commands.make<DescriptorUnit>(layout->sizeBytes() / sizeof(DescriptorUnit)))};
  const BoundSet& previous = bound.set(number);
  if (previous.pushedLayout != nullptr && previous.view.sizeBytes == contents.bytes.size()) {
    std::copy_n(previous.view.data, contents.bytes.size(), contents.bytes.begin());
  }
  if (previous.pushedLayout != layout.get()) {
    commands.retain(layout);
    layout->writeImmutableSamplers(contents.bytes);
  }
  bound.bind(number, {.view = {contents.bytes.data(), contents.bytes.size()}, .pushedLayout = layout.get()});
  return contents;
}

}  // namespace

void entry::vkCmdBindPipeline(VkCommandBuffer handle, VkPipelineBindPoint which, VkPipeline given) {
  CommandBuffer& commands = *CommandBuffer::from(handle);
  BoundState& bound = commands.bound();
  const PipelineContents pipeline = given != VK_NULL_HANDLE ? Pipeline::from(given)->contents() : PipelineContents{};
  if (&bindPointOf(commands, which) == &bound.compute) {
    bound.computeShader = pipeline.compute;
    return;
  }
  if (which == VK_PIPELINE_BIND_POINT_RAY_TRACING_KHR) {
    bound.rayPipeline = pipeline.rays;
    return;
  }
  DrawState& state = bound.draw.state();
  state.pipeline = pipeline.graphics.get();
  if (!pipeline.graphics) return;
  commands.retain(pipeline.graphics);
  state.dynamic.bind(pipeline.graphics->fixed, pipeline.graphics->dynamicStates);
}

void entry::vkCmdPushConstants(VkCommandBuffer handle, VkPipelineLayout /*layout*/, VkShaderStageFlags stages,
                               uint32_t offset, uint32_t size, const void* values) {
  CommandBuffer& commands = *CommandBuffer::from(handle);
  const auto push = [&](BindPoint& point) {
    if (!point.pushConstants.write(offset, {static_cast<const std::byte*>(values), size})) {
      throw Error(VK_ERROR_UNKNOWN, commands, "vkCmdPushConstants writes beyond maxPushConstantsSize");
    }
  };
  if ((stages & VK_SHADER_STAGE_COMPUTE_BIT) != 0) push(commands.bound().compute);
  if ((stages & VK_SHADER_STAGE_ALL_GRAPHICS) != 0) push(commands.bound().graphics);
  if ((stages & kRayStages) != 0) push(commands.bound().rays);
}

void entry::vkCmdBindDescriptorSets(VkCommandBuffer handle, VkPipelineBindPoint which, VkPipelineLayout layout,
                                    uint32_t firstSet, uint32_t count, const VkDescriptorSet* sets,
                                    uint32_t offsetCount, const uint32_t* dynamicOffsets) {
  CommandBuffer& commands = *CommandBuffer::from(handle);
  BoundDescriptors& bound = bindPointOf(commands, which).descriptors;
  std::span offsets(dynamicOffsets, offsetCount);
  for (uint32_t index = 0; index < count; ++index) {
    const DescriptorSet* set = DescriptorSet::from(sets[index]);
    if (set == nullptr) continue;
    const uint32_t firstDynamic = setOfLayout(commands, layout, firstSet + index).firstDynamic;
    const SetContents contents = set->contents();
    commands.retain(set->storage());
    bound.bind(firstSet + index, {.view = {contents.bytes.data(), contents.bytes.size()}});
    if (contents.layout.dynamicCount() != 0) bindDynamicBuffers(bound, firstDynamic, contents, offsets);
  }
}

void entry::vkCmdPushDescriptorSetKHR(VkCommandBuffer commands, VkPipelineBindPoint which, VkPipelineLayout layout,
                                      uint32_t set, uint32_t count, const VkWriteDescriptorSet* writes) {
  const SetContents contents = bindOwnSet(*CommandBuffer::from(commands), which, layout, set);
  for (const VkWriteDescriptorSet& write : std::span(writes, count)) contents.write(write);
}

void entry::vkCmdPushDescriptorSetWithTemplateKHR(VkCommandBuffer commands, VkDescriptorUpdateTemplate handle,
                                                  VkPipelineLayout layout, uint32_t set, const void* data) {
  const UpdateTemplate& update = *UpdateTemplate::from(handle);
  update.apply(bindOwnSet(*CommandBuffer::from(commands), update.bindPoint(), layout, set), data);
}

void entry::vkCmdBindDescriptorBuffersEXT(VkCommandBuffer commands, uint32_t count,
                                          const VkDescriptorBufferBindingInfoEXT* bindings) {
  for (uint32_t index = 0; index < count; ++index) {
    descriptorBufferOf(*CommandBuffer::from(commands), index) = memory::DeviceAddress{bindings[index].address};
  }
}

void entry::vkCmdSetDescriptorBufferOffsetsEXT(VkCommandBuffer handle, VkPipelineBindPoint which,
                                               VkPipelineLayout layout, uint32_t firstSet, uint32_t count,
                                               const uint32_t* bufferIndices, const VkDeviceSize* offsets) {
  CommandBuffer& commands = *CommandBuffer::from(handle);
  for (uint32_t index = 0; index < count; ++index) {
    const uint64_t sizeBytes = setOfLayout(commands, layout, firstSet + index).layout->sizeBytes();
    const memory::DeviceAddress address = descriptorBufferOf(commands, bufferIndices[index]) + offsets[index];
    bindPointOf(commands, which)
        .descriptors.bind(firstSet + index, raw(address) != 0 ? BoundSet{{nullptr, sizeBytes, address}} : BoundSet{});
  }
}

void entry::vkCmdBindDescriptorBufferEmbeddedSamplersEXT(VkCommandBuffer commands, VkPipelineBindPoint which,
                                                         VkPipelineLayout layout, uint32_t set) {
  bindOwnSet(*CommandBuffer::from(commands), which, layout, set);
}

}  // namespace scoria::icd
