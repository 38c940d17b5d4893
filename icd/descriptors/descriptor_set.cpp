#include "icd/descriptors/descriptor_set.hpp"

#include <algorithm>
#include <cstdlib>

#include "icd/entry_points.hpp"

namespace scoria::icd {

// With calloc, the untouched part of a huge array takes no memory.
DescriptorSet::DescriptorSet(Device& owner, std::shared_ptr<const SetLayout> layout, uint32_t variableCount)
    : DeviceChild(owner),
      layout_(std::move(layout)),
      sizeBytes_(layout_->sizeBytes(variableCount)),
      storage_(static_cast<std::byte*>(std::calloc(std::max<size_t>(sizeBytes_, 1), 1)), std::free) {
  if (!storage_) throw std::bad_alloc();
  layout_->writeImmutableSamplers(contents().bytes);
}

void entry::vkUpdateDescriptorSets(VkDevice /*device*/, uint32_t writeCount, const VkWriteDescriptorSet* writes,
                                   uint32_t copyCount, const VkCopyDescriptorSet* copies) {
  for (const VkWriteDescriptorSet& write : std::span(writes, writeCount)) {
    DescriptorSet::from(write.dstSet)->contents().write(write);
  }
  for (const VkCopyDescriptorSet& copy : std::span(copies, copyCount)) {
    DescriptorSet::from(copy.dstSet)->contents().copy(copy, DescriptorSet::from(copy.srcSet)->contents());
  }
}

}  // namespace scoria::icd
