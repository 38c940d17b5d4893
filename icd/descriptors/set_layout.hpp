// VkDescriptorSetLayout: where each binding's descriptors lie in a set's bytes.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "icd/descriptors/encoding.hpp"
#include "icd/device/device_child.hpp"

namespace scoria::icd {

// Sets, pipeline layouts and command buffers share it, since the program may destroy the handle first.
class SetLayout {
 public:
  struct Binding {
    uint32_t number = 0;
    VkDescriptorType type{};
    uint32_t count = 0;  // an upper bound if `variable`
    bool variable = false;
    uint32_t offsetBytes = 0;
    uint32_t strideBytes = 0;
    std::vector<std::byte> immutableSamplers;  // encoded, one after another

    uint64_t offsetOf(uint64_t element) const { return offsetBytes + element * strideBytes; }
  };

  // Throws Error against `device`.
  SetLayout(const Device& device, const VkDescriptorSetLayoutCreateInfo& info);

  // In the order of their numbers, which is also that of their bytes.
  std::span<const Binding> bindings() const { return bindings_; }
  // The binding with this number and those after it; empty if there is none.
  std::span<const Binding> bindingsFrom(uint32_t number) const;

  // A multiple of kDescriptorAlignmentBytes. `variableCount` is cut to its upper bound.
  uint64_t sizeBytes(uint32_t variableCount = UINT32_MAX) const;
  uint32_t dynamicCount() const { return dynamicCount_; }

  void writeImmutableSamplers(std::span<std::byte> set) const;

 private:
  std::vector<Binding> bindings_;
  uint32_t dynamicCount_ = 0;
};

class DescriptorSetLayout
    : public DeviceChild<DescriptorSetLayout, VkDescriptorSetLayout, VK_OBJECT_TYPE_DESCRIPTOR_SET_LAYOUT> {
 public:
  DescriptorSetLayout(Device& owner, const VkDescriptorSetLayoutCreateInfo& info)
      : DeviceChild(owner), shared(std::make_shared<SetLayout>(owner, info)) {}

  const std::shared_ptr<const SetLayout> shared;
};

}  // namespace scoria::icd
