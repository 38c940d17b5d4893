#include "icd/pipeline/pipeline_layout.hpp"

#include "abi/dispatch.hpp"
#include "icd/base/error.hpp"
#include "icd/device/device.hpp"
#include "icd/entry_points.hpp"
#include "icd/instance/limits.hpp"

namespace scoria::icd {

PipelineLayout::PipelineLayout(Device& owner, const VkPipelineLayoutCreateInfo& info) : DeviceChild(owner) {
  if (info.setLayoutCount > abi::kMaxSets) {
    throw Error(VK_ERROR_UNKNOWN, owner, "a pipeline layout has more sets than maxBoundDescriptorSets");
  }
  uint32_t dynamicCount = 0;
  for (VkDescriptorSetLayout handle : std::span(info.pSetLayouts, info.setLayoutCount)) {
    Set& set = sets_.emplace_back(Set{.firstDynamic = dynamicCount});
    if (handle == VK_NULL_HANDLE) continue;
    set.layout = DescriptorSetLayout::from(handle)->shared;
    dynamicCount += set.layout->dynamicCount();
    if (dynamicCount > 2 * kMaxDynamicBuffers) {
      throw Error(VK_ERROR_UNKNOWN, owner, "a pipeline layout has more dynamic buffers than the device's limits allow");
    }
  }
}

abi::BindingLayouts PipelineLayout::describeBindings() const {
  abi::BindingLayouts described;
  for (uint32_t number = 0; number < sets_.size(); ++number) {
    if (!sets_[number].layout) continue;
    uint32_t dynamicIndex = sets_[number].firstDynamic;
    for (const SetLayout::Binding& binding : sets_[number].layout->bindings()) {
      abi::BindingLayout& place = described[{number, binding.number}];
      place = {kindOf(binding.type), number,        binding.offsetBytes,
               binding.strideBytes,  binding.count, typeOf(binding.type)};
      if (isDynamic(binding.type)) {
        place.slot = abi::kDynamicSlot;
        place.offsetBytes = dynamicIndex * binding.strideBytes;
        dynamicIndex += binding.count;
      }
    }
  }
  return described;
}

VkResult entry::vkCreatePipelineLayout(VkDevice device, const VkPipelineLayoutCreateInfo* info,
                                       const VkAllocationCallbacks* callbacks, VkPipelineLayout* layout) {
  return create<PipelineLayout>(*Device::from(device), callbacks, layout, *info);
}

void entry::vkDestroyPipelineLayout(VkDevice /*device*/, VkPipelineLayout layout,
                                    const VkAllocationCallbacks* callbacks) {
  destroy<PipelineLayout>(layout, callbacks);
}

}  // namespace scoria::icd
