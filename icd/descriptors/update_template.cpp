#include "icd/descriptors/update_template.hpp"

#include "icd/descriptors/descriptor_set.hpp"
#include "icd/device/device.hpp"
#include "icd/entry_points.hpp"

namespace scoria::icd {

VkResult entry::vkCreateDescriptorUpdateTemplate(VkDevice device, const VkDescriptorUpdateTemplateCreateInfo* info,
                                                 const VkAllocationCallbacks* callbacks,
                                                 VkDescriptorUpdateTemplate* update) {
  return create<UpdateTemplate>(*Device::from(device), callbacks, update, *info);
}

void entry::vkDestroyDescriptorUpdateTemplate(VkDevice /*device*/, VkDescriptorUpdateTemplate update,
                                              const VkAllocationCallbacks* callbacks) {
  destroy<UpdateTemplate>(update, callbacks);
}

void entry::vkUpdateDescriptorSetWithTemplate(VkDevice /*device*/, VkDescriptorSet set,
                                              VkDescriptorUpdateTemplate update, const void* data) {
  UpdateTemplate::from(update)->apply(DescriptorSet::from(set)->contents(), data);
}

}  // namespace scoria::icd
