// What a recorded command is given when its queue runs it: checked access to buffers, and the worker threads.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "host/function_ref.hpp"
#include "icd/commands/transfer.hpp"
#include "memory/address_space.hpp"

namespace scoria::compiler {
class Workspace;
}

namespace scoria::icd {

namespace ordering {
class QueueOrder;
}
class CommandBuffer;
class Device;
class Rendering;

// What queries count. These are numbered as the bits of VkQueryPipelineStatisticFlags, and the last follows those.
enum class Statistic : uint8_t {
  InputVertices,
  InputPrimitives,
  VertexInvocations,
  ClipperInputs = 5,
  ClipperOutputs,
  FragmentInvocations,
  ComputeInvocations = 10,
  PassedSamples
};
using Statistics = std::array<uint64_t, static_cast<size_t>(Statistic::PassedSamples) + 1>;

// What lasts from one command to the next on a queue. One thread at a time uses it.
class Executor {
 public:
  Executor(Device& device, uint32_t family, uint32_t indexInFamily);
  ~Executor();

  Device& device() const { return device_; }

  // A command that fails is reported, and loses the device.
  void run(std::span<const CommandBuffer* const> commandBuffers) noexcept;

  // The working memory of the thread in this seat of the WorkerPool.
  compiler::Workspace& workspace(uint32_t seat) const;

  // The host bytes of a range, valid until the command returns. If the range is not wholly inside its buffer, or the
  // buffer is unbound or gone, the user is told and the result is empty.
  std::span<const std::byte> read(const Transfer& transfer) const;
  std::span<std::byte> write(const Transfer& transfer) const;

  // The parameters of an indirect command, which begin where `range` does. Nothing if `read` refuses them.
  template <class Value>
  std::optional<Value> readIndirect(BufferRange range, std::string_view command) const {
    range.sizeBytes = sizeof(Value);
    const auto bytes = read({.range = range, .command = command, .stage = ordering::Stage::Indirect});
    if (bytes.empty()) return std::nullopt;
    Value value;
    std::memcpy(&value, bytes.data(), sizeof(value));
    return value;
  }

  // Calls body(first, count) for runs of items that cover [0, total), on several threads if the items add up to
  // enough bytes of traffic to be worth it.
  void forEachRun(uint64_t total, uint64_t bytesPerItem, host::FunctionRef<void(uint64_t, uint64_t)> body) const;

  // Blocks until `done`, which is called under the scheduler's lock, or until the device is lost.
  void waitUntil(host::FunctionRef<bool()> done);

  Rendering& rendering();

  // Inside a render pass, draws are put off. These do them now, and call something once they are done.
  void finishDraws();
  void afterDraws(std::function<void()> action);
  uint32_t viewCount() const;  // one, unless a pass with views is running

  uint64_t& statistic(Statistic which) { return statistics[static_cast<size_t>(which)]; }

  // Null unless races are checked.
  ordering::QueueOrder* order() const { return order_.get(); }

  // The queue's, and then a command's: `commandLabels`, or what those were for a draw that was put off.
  std::vector<std::string> labels(const std::vector<std::string>& ofCommand) const;

  std::vector<std::string> queueLabels;    // those open when the running batch was submitted, outermost first
  std::vector<std::string> commandLabels;  // outermost first
  Statistics statistics{};                 // since the queue was made; queries take differences
  uint32_t activeQueries = 0;

 private:
  Device& device_;
  std::unique_ptr<compiler::Workspace> workspace_;
  std::unique_ptr<ordering::QueueOrder> order_;
  std::optional<memory::AddressSpace::WorkGuard> guard_;
  std::unique_ptr<Rendering> rendering_;  // made for the first render pass
};

}  // namespace scoria::icd
