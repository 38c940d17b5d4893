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

  static Block* make(Block* following, size_t sizeBytes) {
    return new (::operator new(sizeof(Block) + sizeBytes, std::align_val_t{alignof(Block)}))
        Block{following, sizeBytes};
  }
  static void free(Block* block) { ::operator delete(block, std::align_val_t{alignof(Block)}); }

  std::byte* data() { return reinterpret_cast<std::byte*>(this + 1); }
};

void* CommandList::allocate(size_t sizeBytes, size_t alignment) {
  size_t offsetBytes = alignUp(usedBytes_, alignment);
  if (block_ == nullptr || offsetBytes + sizeBytes > block_->capacityBytes) {
    // A spare block that is too small is replaced, so that recording again and again does not pile blocks up.
    Block*& next = block_ == nullptr ? firstBlock_ : block_->next;
    if (next != nullptr && next->capacityBytes < sizeBytes) Block::free(std::exchange(next, next->next));
    if (next == nullptr || next->capacityBytes < sizeBytes) {
      const size_t grownBytes = block_ == nullptr ? kFirstBlockBytes : 2 * block_->capacityBytes;
      next = Block::make(next, std::max(sizeBytes, std::min(grownBytes, kLargestGrownBlockBytes)));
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
  ++size_;
}

void CommandList::execute(Executor& executor, size_t count) const {
  const Command* command = nullptr;
  for (; count != 0 && !executor.device().isLost(); --count) {
    command = command == nullptr ? first_ : command->next;
    if (ordering::QueueOrder* order = executor.order()) order->beginCommand();
    command->execute(executor);
    executor.endCommand();
  }
}

void CommandList::clear() {
  while (first_ != nullptr) std::exchange(first_, first_->next)->~Command();
  last_ = nullptr;
  size_ = 0;
  block_ = nullptr;
  usedBytes_ = 0;
}

CommandList::~CommandList() {
  clear();
  while (firstBlock_ != nullptr) Block::free(std::exchange(firstBlock_, firstBlock_->next));
}

}  // namespace scoria::icd
