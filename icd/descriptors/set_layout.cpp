#include "icd/descriptors/set_layout.hpp"

#include <algorithm>
#include <cstring>

#include "icd/base/error.hpp"
#include "icd/device/device.hpp"
#include "icd/entry_points.hpp"
#include "icd/instance/limits.hpp"

namespace scoria::icd {
namespace {

bool hasVariableCount(const VkDescriptorSetLayoutCreateInfo& info, uint32_t index) {
  const auto* flags = findIn<VkDescriptorSetLayoutBindingFlagsCreateInfo>(
      info.pNext, VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_BINDING_FLAGS_CREATE_INFO);
  return flags != nullptr && index < flags->bindingCount &&
         (flags->pBindingFlags[index] & VK_DESCRIPTOR_BINDING_VARIABLE_DESCRIPTOR_COUNT_BIT) != 0;
}

std::vector<std::byte> encodeImmutableSamplers(const VkDescriptorSetLayoutBinding& binding) {
  if (!hasSampler(binding.descriptorType) || binding.pImmutableSamplers == nullptr) return {};
  std::vector<std::byte> bytes(size_t{binding.descriptorCount} * kSamplerDescriptorBytes);
  for (size_t element = 0; element < binding.descriptorCount; ++element) {
    const VkDescriptorImageInfo info{.sampler = binding.pImmutableSamplers[element]};
    encodeDescriptor(VK_DESCRIPTOR_TYPE_SAMPLER, &info, false, &bytes[element * kSamplerDescriptorBytes]);
  }
  return bytes;
}

}  // namespace

SetLayout::SetLayout(const Device& device, const VkDescriptorSetLayoutCreateInfo& info) {
  bindings_.reserve(info.bindingCount);
  for (uint32_t index = 0; index < info.bindingCount; ++index) {
    const VkDescriptorSetLayoutBinding& binding = info.pBindings[index];
    bindings_.push_back({.number = binding.binding,
                         .type = binding.descriptorType,
                         .count = binding.descriptorCount,
                         .variable = hasVariableCount(info, index) && !isDynamic(binding.descriptorType),
                         .strideBytes = descriptorBytes(binding.descriptorType),
                         .immutableSamplers = encodeImmutableSamplers(binding)});
  }
  std::ranges::sort(bindings_, {}, &Binding::number);

  uint64_t offsetBytes = 0;
  for (Binding& binding : bindings_) {
    binding.offsetBytes = static_cast<uint32_t>(offsetBytes);
    offsetBytes = alignUp(binding.offsetOf(binding.count), kDescriptorAlignmentBytes);
    if (offsetBytes > UINT32_MAX) {
      throw Error(VK_ERROR_OUT_OF_DEVICE_MEMORY, device, "a descriptor set layout is far beyond maxPerSetDescriptors");
    }
    if (isDynamic(binding.type)) dynamicCount_ += binding.count;
  }
}

std::span<const SetLayout::Binding> SetLayout::bindingsFrom(uint32_t number) const {
  const auto found = std::ranges::lower_bound(bindings_, number, {}, &Binding::number);
  if (found == bindings_.end() || found->number != number) return {};
  return {found, bindings_.end()};
}

// Only the binding with the highest number may have a variable count.
uint64_t SetLayout::sizeBytes(uint32_t variableCount) const {
  if (bindings_.empty()) return 0;
  const Binding& last = bindings_.back();
  return alignUp(last.offsetOf(last.variable ? std::min(last.count, variableCount) : last.count),
                 kDescriptorAlignmentBytes);
}

void SetLayout::writeImmutableSamplers(std::span<std::byte> set) const {
  for (const Binding& binding : bindings_) {
    const size_t count = binding.immutableSamplers.size() / kSamplerDescriptorBytes;
    for (size_t element = 0; element < count && binding.offsetOf(element + 1) <= set.size(); ++element) {
      std::memcpy(&set[binding.offsetOf(element) + samplerOffsetBytes(binding.type)],
                  &binding.immutableSamplers[element * kSamplerDescriptorBytes], kSamplerDescriptorBytes);
    }
  }
}

VkResult entry::vkCreateDescriptorSetLayout(VkDevice device, const VkDescriptorSetLayoutCreateInfo* info,
                                            const VkAllocationCallbacks* callbacks, VkDescriptorSetLayout* layout) {
  return create<DescriptorSetLayout>(*Device::from(device), callbacks, layout, *info);
}

void entry::vkDestroyDescriptorSetLayout(VkDevice /*device*/, VkDescriptorSetLayout layout,
                                         const VkAllocationCallbacks* callbacks) {
  destroy<DescriptorSetLayout>(layout, callbacks);
}

void entry::vkGetDescriptorSetLayoutSupport(VkDevice /*device*/, const VkDescriptorSetLayoutCreateInfo* info,
                                            VkDescriptorSetLayoutSupport* support) {
  // An inline uniform block counts as one descriptor, and its variable count is in bytes.
  const auto isInline = [](const VkDescriptorSetLayoutBinding& binding) {
    return binding.descriptorType == VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK;
  };
  const VkDescriptorSetLayoutBinding* variable = nullptr;
  uint64_t fixedCount = 0;
  bool blocksFit = true;
  for (uint32_t index = 0; index < info->bindingCount; ++index) {
    const VkDescriptorSetLayoutBinding& binding = info->pBindings[index];
    if (hasVariableCount(*info, index)) {
      variable = &binding;
    } else if (isInline(binding)) {
      blocksFit = blocksFit && binding.descriptorCount <= kMaxInlineBlockBytes;
      ++fixedCount;
    } else {
      fixedCount += binding.descriptorCount;
    }
  }
  bool supported = blocksFit && fixedCount <= kMaxDescriptorsPerSet;
  uint32_t mostVariable = 0;
  if (supported && variable != nullptr) {
    mostVariable =
        isInline(*variable) ? kMaxInlineBlockBytes : kMaxDescriptorsPerSet - static_cast<uint32_t>(fixedCount);
    supported = std::max(variable->descriptorCount, 1U) <= mostVariable;
  }
  support->supported = supported ? VK_TRUE : VK_FALSE;
  if (auto* out = findOut<VkDescriptorSetVariableDescriptorCountLayoutSupport>(
          support->pNext, VK_STRUCTURE_TYPE_DESCRIPTOR_SET_VARIABLE_DESCRIPTOR_COUNT_LAYOUT_SUPPORT)) {
    out->maxVariableDescriptorCount = mostVariable;
  }
}

void entry::vkGetDescriptorSetLayoutSizeEXT(VkDevice /*device*/, VkDescriptorSetLayout layout, VkDeviceSize* size) {
  *size = DescriptorSetLayout::from(layout)->shared->sizeBytes();
}

void entry::vkGetDescriptorSetLayoutBindingOffsetEXT(VkDevice /*device*/, VkDescriptorSetLayout layout, uint32_t number,
                                                     VkDeviceSize* offset) {
  const std::span<const SetLayout::Binding> bindings = DescriptorSetLayout::from(layout)->shared->bindingsFrom(number);
  *offset = bindings.empty() ? 0 : bindings.front().offsetBytes;
}

}  // namespace scoria::icd
