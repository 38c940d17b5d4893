#include "icd/resources/sparse_binds.hpp"

#include <algorithm>
#include <string>

#include "icd/base/error.hpp"
#include "icd/device/binding_report.hpp"
#include "icd/instance/limits.hpp"
#include "icd/resources/device_memory.hpp"
#include "memory/address_space.hpp"

namespace scoria::icd {
namespace {

// The bind without what it has beyond the resource's last byte.
memory::PageBinding pagesOf(const SparseTarget& target, const VkSparseMemoryBind& bind) {
  const auto refuse = [&](const std::string& reason) {
    throw Error(VK_ERROR_UNKNOWN, target.object,
                "the sparse bind of " + std::to_string(bind.size) + " bytes at offset " +
                    std::to_string(bind.resourceOffset) + " " + reason);
  };
  const uint64_t blocksBytes = alignUp(target.sizeBytes, kSparseBlockBytes);
  if (bind.resourceOffset >= blocksBytes || bind.size > blocksBytes - bind.resourceOffset) {
    refuse("lies beyond a resource of " + std::to_string(blocksBytes) + " bytes");
  }
  const bool endsWell = bind.size % kSparseBlockBytes == 0 || bind.resourceOffset + bind.size >= target.sizeBytes;
  const DeviceMemory* memory = DeviceMemory::from(bind.memory);
  if ((bind.resourceOffset | (memory != nullptr ? bind.memoryOffset : 0)) % kSparseBlockBytes != 0 || !endsWell) {
    refuse("must have offsets and a size that are multiples of the block size, " + std::to_string(kSparseBlockBytes));
  }
  const uint64_t sizeBytes = std::min(bind.size, target.sizeBytes - bind.resourceOffset);
  if (memory == nullptr) return {bind.resourceOffset, sizeBytes};

  if (bind.memoryOffset > memory->sizeBytes() || sizeBytes > memory->sizeBytes() - bind.memoryOffset) {
    refuse("does not fit at offset " + std::to_string(bind.memoryOffset) + " in memory of " +
           std::to_string(memory->sizeBytes()) + " bytes");
  }
  if (memory->isImported()) refuse("names imported memory, which no sparse resource can use");
  return {bind.resourceOffset, sizeBytes, true, memory->backing(), bind.memoryOffset};
}

}  // namespace

void adoptAsSparse(const Device& device, memory::DeviceAddress address, memory::Sparseness sparseness) {
  try {
    device.addressSpace().makeSparse(address, sparseness);
  } catch (...) {
    device.addressSpace().release(address);
    throw;
  }
}

SparseBinds checkSparseBinds(const Device& device, const SparseTarget& target,
                             std::span<const VkSparseMemoryBind> binds) {
  if (!target.sparseness) {
    throw Error(VK_ERROR_UNKNOWN, target.object, "vkQueueBindSparse names a resource that was not created as sparse");
  }
  SparseBinds checked{target.address};
  for (const VkSparseMemoryBind& bind : binds) {
    // No image has metadata.
    if (bind.size != 0 && (bind.flags & VK_SPARSE_MEMORY_BIND_METADATA_BIT) == 0)
      checked.pages.push_back(pagesOf(target, bind));
  }
  for (const memory::PageBinding& pages : checked.pages) {
    if (target.sparseness->needsOnePiece && pages.sizeBytes != target.sizeBytes)
      device.addressSpace().preparePages(pages);
    const memory::DeviceAddress address = target.address + pages.offsetBytes;
    if (const std::shared_ptr<memory::Backing> backing = pages.memory.lock()) {
      device.bindingReport().bind(target.object, address, pages.sizeBytes, *backing);
    } else {
      device.bindingReport().unbind(address, pages.sizeBytes);
    }
  }
  return checked;
}

void makeSparseBinds(Device& device, std::span<const SparseBinds> all) noexcept {
  try {
    for (const SparseBinds& binds : all) device.addressSpace().bindPages(binds.resource, binds.pages);
  } catch (const std::exception& error) {
    reportError(device, error.what());
    reportError(device, "the device is lost: a sparse resource could not be bound");
    device.lose();
  }
}

}  // namespace scoria::icd
