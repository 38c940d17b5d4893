// VkDescriptorUpdateTemplate.
#pragma once

#include <vector>

#include "icd/descriptors/set_contents.hpp"
#include "icd/device/device_child.hpp"

namespace scoria::icd {

class UpdateTemplate
    : public DeviceChild<UpdateTemplate, VkDescriptorUpdateTemplate, VK_OBJECT_TYPE_DESCRIPTOR_UPDATE_TEMPLATE> {
 public:
  UpdateTemplate(Device& owner, const VkDescriptorUpdateTemplateCreateInfo& info)
      : DeviceChild(owner),
        entries_(info.pDescriptorUpdateEntries, info.pDescriptorUpdateEntries + info.descriptorUpdateEntryCount),
        bindPoint_(info.pipelineBindPoint) {}

  VkPipelineBindPoint bindPoint() const { return bindPoint_; }  // for push descriptors only

  void apply(const SetContents& set, const void* data) const {
    for (const VkDescriptorUpdateTemplateEntry& entry : entries_) set.write(entry, data);
  }

 private:
  std::vector<VkDescriptorUpdateTemplateEntry> entries_;
  VkPipelineBindPoint bindPoint_;
};

}  // namespace scoria::icd
