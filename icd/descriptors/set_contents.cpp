#include "icd/descriptors/set_contents.hpp"

#include <cstring>

namespace scoria::icd {
namespace {

// Walks a set's descriptors in order, from one binding into the next.
class DescriptorCursor {
 public:
  DescriptorCursor(const SetContents& set, uint32_t binding, uint32_t element)
      : bytes_(set.bytes), bindings_(set.layout.bindingsFrom(binding)), element_(element) {}

  // The next descriptor, or null at the end of the set.
  std::byte* next() {
    for (; !bindings_.empty() && element_ >= binding().count; bindings_ = bindings_.subspan(1)) {
      element_ -= binding().count;
    }
    if (bindings_.empty() || binding().offsetOf(element_ + 1) > bytes_.size()) return nullptr;
    return &bytes_[binding().offsetOf(element_++)];
  }

  // That of the descriptor that `next` gave.
  const SetLayout::Binding& binding() const { return bindings_.front(); }

 private:
  std::span<std::byte> bytes_;
  std::span<const SetLayout::Binding> bindings_;
  uint64_t element_;
};

std::span<std::byte> writableBytes(const SetLayout::Binding& binding, std::byte* descriptor) {
  return {descriptor, binding.immutableSamplers.empty() ? binding.strideBytes : samplerOffsetBytes(binding.type)};
}

}  // namespace

void SetContents::write(const VkWriteDescriptorSet& write) const {
  const auto writeFrom = [&](const void* data, size_t strideBytes) {
    if (data == nullptr) return;
    this->write({write.dstBinding, write.dstArrayElement, write.descriptorCount, write.descriptorType, 0, strideBytes},
                data);
  };
  const abi::DescriptorKind kind = kindOf(write.descriptorType);
  if (kind == abi::DescriptorKind::InlineBlock) {
    const auto* block = findIn<VkWriteDescriptorSetInlineUniformBlock>(
        write.pNext, VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET_INLINE_UNIFORM_BLOCK);
    if (block != nullptr) writeFrom(block->pData, 1);
  } else if (write.descriptorType == VK_DESCRIPTOR_TYPE_ACCELERATION_STRUCTURE_KHR) {
    const auto* list = findIn<VkWriteDescriptorSetAccelerationStructureKHR>(
        write.pNext, VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET_ACCELERATION_STRUCTURE_KHR);
    if (list != nullptr) writeFrom(list->pAccelerationStructures, sizeof(VkAccelerationStructureKHR));
  } else if (kind == abi::DescriptorKind::Buffer) {
    writeFrom(write.pBufferInfo, sizeof(VkDescriptorBufferInfo));
  } else if (isTexelBuffer(write.descriptorType)) {
    writeFrom(write.pTexelBufferView, sizeof(VkBufferView));
  } else {
    writeFrom(write.pImageInfo, sizeof(VkDescriptorImageInfo));
  }
}

void SetContents::write(const VkDescriptorUpdateTemplateEntry& entry, const void* data) const {
  const auto* in = static_cast<const std::byte*>(data) + entry.offset;
  const abi::DescriptorKind kind = kindOf(entry.descriptorType);
  DescriptorCursor cursor(*this, entry.dstBinding, entry.dstArrayElement);
  for (size_t index = 0; index < entry.descriptorCount; ++index) {
    std::byte* out = cursor.next();
    if (out == nullptr) return;
    if (kindOf(cursor.binding().type) != kind) {
      encodeMisfit(entry.descriptorType, writableBytes(cursor.binding(), out));
    } else if (kind == abi::DescriptorKind::InlineBlock) {
      *out = in[index];
    } else {
      encodeDescriptor(entry.descriptorType, in + index * entry.stride, !cursor.binding().immutableSamplers.empty(),
                       out);
    }
  }
}

void SetContents::copy(const VkCopyDescriptorSet& copy, const SetContents& source) const {
  DescriptorCursor from(source, copy.srcBinding, copy.srcArrayElement);
  DescriptorCursor to(*this, copy.dstBinding, copy.dstArrayElement);
  for (uint32_t index = 0; index < copy.descriptorCount; ++index) {
    const std::byte* in = from.next();
    std::byte* out = to.next();
    if (in == nullptr || out == nullptr) return;
    const std::span<std::byte> room = writableBytes(to.binding(), out);
    if (kindOf(from.binding().type) == kindOf(to.binding().type)) {
      std::memmove(out, in, room.size());
    } else {
      encodeMisfit(from.binding().type, room);
    }
  }
}

}  // namespace scoria::icd
