// What a command buffer has bound while it records. Each dispatch and draw takes a snapshot, so executing needs no such
// state.
#pragma once

#include <array>
#include <memory>
#include <optional>
#include <span>

#include "abi/dispatch.hpp"
#include "icd/commands/discards.hpp"
#include "icd/commands/draw_state.hpp"
#include "icd/instance/limits.hpp"
#include "icd/pipeline/render_pass.hpp"

namespace scoria::icd {

class CommandBuffer;
class Executor;
class SetLayout;
class Shader;
struct RayPipeline;

struct BoundSet {
  abi::SetView view;                        // that of a set in a descriptor buffer has no `data` until the command runs
  const SetLayout* pushedLayout = nullptr;  // null unless the descriptors were pushed
};

// Arrays that last as long as the recording.
struct DescriptorSnapshot {
  std::span<const BoundSet> sets;
  std::span<const abi::BufferDescriptor> dynamicBuffers;
};

class BoundDescriptors {
 public:
  const BoundSet& set(uint32_t number) const { return sets_.at(number); }
  void bind(uint32_t number, const BoundSet& set);
  void bindDynamic(uint32_t index, const abi::BufferDescriptor& descriptor);

  // Shares the last snapshot if nothing has been bound since.
  DescriptorSnapshot snapshot(CommandBuffer& commands);

 private:
  std::array<BoundSet, abi::kMaxSets> sets_{};
  std::array<abi::BufferDescriptor, size_t{2} * kMaxDynamicBuffers> dynamicBuffers_{};
  uint32_t setCount_ = 0;
  uint32_t dynamicCount_ = 0;
  std::optional<DescriptorSnapshot> snapshot_;
};

class BoundPushConstants {
 public:
  // False if the bytes do not fit.
  bool write(uint32_t offsetBytes, std::span<const std::byte> bytes);
  std::span<const std::byte> snapshot(CommandBuffer& commands);
  uint64_t unsetWords() const { return unsetWords_; }

 private:
  std::array<std::byte, abi::kMaxPushConstantBytes> bytes_{};
  size_t usedBytes_ = 0;
  uint64_t unsetWords_ = ~uint64_t{0};
  std::span<const std::byte> snapshot_;
};

struct ResourceSnapshot {
  // As shaders see them. It is called when the command runs.
  abi::Dispatch describe(const Executor& executor) const;

  DescriptorSnapshot descriptors;
  std::span<const std::byte> pushConstants;
  uint64_t unsetPushWords = 0;
};

struct BindPoint {
  ResourceSnapshot snapshot(CommandBuffer& commands) {
    return {descriptors.snapshot(commands), pushConstants.snapshot(commands), pushConstants.unsetWords()};
  }

  BoundDescriptors descriptors;
  BoundPushConstants pushConstants;
};

// A render pass while its commands are being recorded.
struct RenderPassInstance {
  std::optional<RenderPassPlan> renderPass;
  std::vector<ViewPlanes> views;
  std::vector<VkClearValue> clearValues;
  std::vector<uint32_t> usedViews;  // by attachment: those whose load operation is past
  raster::Rect area;
  uint32_t layers = 1;
  uint32_t subpass = 0;
};

struct BoundState {
  BindPoint compute;
  BindPoint graphics;
  BindPoint rays;
  std::shared_ptr<Shader> computeShader;
  std::shared_ptr<const RayPipeline> rayPipeline;
  uint32_t rayStackBytes = 0;
  BoundDrawState draw;
  RenderPassInstance renderPass;
  std::vector<Discard> discardsAfterPass;  // of the subpass or the dynamic rendering that is being recorded
  std::array<memory::DeviceAddress, abi::kMaxSets> descriptorBuffers{};
};

// Throws Error for a bind point that no queue has.
BindPoint& bindPointOf(CommandBuffer& commands, VkPipelineBindPoint which);

}  // namespace scoria::icd
