#include "icd/commands/command_list.hpp"

#include <algorithm>

#include "icd/commands/executor.hpp"
#include "icd/device/device.hpp"

namespace scoria::icd {
namespace {

constexpr size_t kFirstBlockBytes = 2048;
constexpr size_t kLargestGrownBlockBytes = size_t{256} << 10;

}  // namespace

struct alignas(64) CommandList::Block {
  Block* next;
  size_t capacityBytes;

  std::byte* data() { return reinterpret_cast<std::byte*>(this + 1); }
};

void* CommandList::allocate(size_t sizeBytes, size_t alignment) {
  size_t offsetBytes = alignUp(usedBytes_, alignment);
  if (block_ == nullptr || offsetBytes + sizeBytes > block_->capacityBytes) {
    // A spare block that is too small is replaced, so that recording again and again does not pile blocks up.
    Block*& next = block_ == nullptr ? firstBlock_ : block_->next;
    if (next != nullptr && next->capacityBytes < sizeBytes) allocator_.free(std::exchange(next, next->next));
    if (next == nullptr || next->capacityBytes < sizeBytes) {
      const size_t grownBytes = block_ == nullptr ? kFirstBlockBytes : 2 * block_->capacityBytes;
      const size_t capacityBytes = std::max(sizeBytes, std::min(grownBytes, kLargestGrownBlockBytes));
      next = new (allocator_.allocate(sizeof(Block) + capacityBytes, alignof(Block), VK_SYSTEM_ALLOCATION_SCOPE_OBJECT))
          Block{next, capacityBytes};
    }
    block_ = next;
    offsetBytes = 0;
  }
  usedBytes_ = offsetBytes + sizeBytes;
  return block_->data() + offsetBytes;
}

void CommandList::link(Command* command) {
  (last_ == nullptr ? first_ : last_->next) = command;
  last_ = command;
}

void CommandList::execute(Executor& executor) const {
  for (const Command* command = first_; command != nullptr && !executor.device().isLost(); command = command->next) {
    command->execute(executor);
  }
}

void CommandList::clear() {
  while (first_ != nullptr) std::exchange(first_, first_->next)->~Command();
  last_ = nullptr;
  block_ = nullptr;
  usedBytes_ = 0;
}

void CommandList::release() {
  clear();
  while (firstBlock_ != nullptr) allocator_.free(std::exchange(firstBlock_, firstBlock_->next));
}

}  // namespace scoria::icd
