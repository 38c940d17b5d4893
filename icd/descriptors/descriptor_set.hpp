// VkDescriptorSet. Shaders read its bytes in place when they run, so every binding can be updated after it is bound.
#pragma once

#include <memory>

#include "icd/descriptors/set_contents.hpp"
#include "icd/device/device_child.hpp"

namespace scoria::icd {

class DescriptorSet : public DeviceChild<DescriptorSet, VkDescriptorSet, VK_OBJECT_TYPE_DESCRIPTOR_SET> {
 public:
  DescriptorSet(Device& owner, std::shared_ptr<const SetLayout> layout, uint32_t variableCount);

  SetContents contents() const { return {*layout_, {storage_.get(), sizeBytes_}}; }

  // Command buffers share it, so that a set which is freed too early is still not freed memory.
  const std::shared_ptr<std::byte>& storage() const { return storage_; }

 private:
  std::shared_ptr<const SetLayout> layout_;
  size_t sizeBytes_;
  std::shared_ptr<std::byte> storage_;
};

}  // namespace scoria::icd
