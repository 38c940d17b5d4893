// VkPipelineLayout.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "compiler/interface/options.hpp"
#include "icd/descriptors/set_layout.hpp"
#include "icd/device/device_child.hpp"

namespace scoria::icd {

class PipelineLayout : public DeviceChild<PipelineLayout, VkPipelineLayout, VK_OBJECT_TYPE_PIPELINE_LAYOUT> {
 public:
  struct Set {
    std::shared_ptr<const SetLayout> layout;  // null for a gap
    // Its place in abi::kDynamicSlot. Layouts that are compatible for this set agree on it.
    uint32_t firstDynamic = 0;
  };

  PipelineLayout(Device& owner, const VkPipelineLayoutCreateInfo& info);

  std::span<const Set> sets() const { return sets_; }
  abi::BindingLayouts describeBindings() const;

 private:
  std::vector<Set> sets_;
};

}  // namespace scoria::icd
