// VkBuffer. Whatever its usage, it owns a range of device addresses from its creation on.
#pragma once

#include "icd/device/device_child.hpp"
#include "icd/resources/buffer_range.hpp"
#include "icd/resources/sparse_binds.hpp"

namespace scoria::icd {

class DeviceMemory;

class Buffer : public DeviceChild<Buffer, VkBuffer, VK_OBJECT_TYPE_BUFFER> {
 public:
  Buffer(Device& owner, const VkBufferCreateInfo& info);
  ~Buffer();

  memory::DeviceAddress address() const { return address_; }
  uint64_t sizeBytes() const { return sizeBytes_; }

  // Resolves VK_WHOLE_SIZE. The range is checked when it is used.
  BufferRange range(VkDeviceSize offset, VkDeviceSize size = VK_WHOLE_SIZE) const {
    const uint64_t rest = offset < sizeBytes_ ? sizeBytes_ - offset : 0;
    return {address_, offset, size == VK_WHOLE_SIZE ? rest : size};
  }

  void bind(const DeviceMemory& memory, VkDeviceSize offset);
  // Binds another range of addresses to this buffer's memory, from `offsetBytes` on. False if it has none in one piece.
  bool share(memory::DeviceAddress other, uint64_t offsetBytes) const;
  SparseTarget sparseTarget() const { return {*this, address_, sizeBytes_, sparseness_}; }
  uint64_t alignmentBytes() const { return alignmentBytes_; }

 private:
  uint64_t sizeBytes_;
  uint64_t alignmentBytes_;
  std::optional<memory::Sparseness> sparseness_;
  memory::DeviceAddress address_;
  std::weak_ptr<memory::Backing> backing_;
  uint64_t memoryOffsetBytes_ = 0;
};

}  // namespace scoria::icd
