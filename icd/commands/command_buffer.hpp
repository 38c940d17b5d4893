// VkCommandBuffer. A vkCmd* entry point records a function object, which the queue later calls with its Executor.
#pragma once

#include <algorithm>
#include <memory>
#include <span>
#include <utility>

#include "icd/commands/command_list.hpp"
#include "icd/commands/executor.hpp"
#include "icd/device/device_child.hpp"

namespace scoria::icd {

struct BoundState;

class CommandBuffer : public DeviceChild<CommandBuffer, VkCommandBuffer, VK_OBJECT_TYPE_COMMAND_BUFFER> {
 public:
  explicit CommandBuffer(Device& owner);
  ~CommandBuffer();

  // `body` is called as body(Executor&), once for each submission. It captures values, not Vulkan objects that the
  // program may destroy first, nor the entry point's pointers: see `keep` and `retain`.
  template <class Body>
  void record(Body body) {
    list().append(std::move(body));
  }

  // Storage, and a copy of an array, that last as long as the recording.
  template <class T>
  std::span<T> make(size_t count) {
    return list().make<T>(count);
  }
  template <class T>
  std::span<const T> keep(const T* items, size_t count) {
    const std::span<T> copy = make<T>(count);
    std::copy_n(items, count, copy.begin());
    return copy;
  }

  // Keeps something alive for as long as the recording.
  void retain(std::shared_ptr<const void> owned) {
    record([held = std::move(owned)](Executor& /*executor*/) {});
  }

  // The pipeline, descriptors and push constants that the next dispatch or draw will use.
  BoundState& bound();

  Recording recording() const { return Recording(commands_); }
  void reset(bool releaseMemory);
  VkResult end();

  // The first failure while recording is what vkEndCommandBuffer returns.
  void fail(VkResult result) {
    if (result_ == VK_SUCCESS) result_ = result;
  }

 private:
  CommandList& list() {
    if (!commands_) commands_ = std::make_shared<CommandList>();
    return *commands_;
  }

  std::shared_ptr<CommandList> commands_;
  std::unique_ptr<BoundState> bound_;
  VkResult result_ = VK_SUCCESS;
};

}  // namespace scoria::icd
