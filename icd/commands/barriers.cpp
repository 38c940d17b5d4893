// Pipeline barriers. A queue finishes each command before it begins the next, and images have one layout, so barriers
// matter only inside a render pass, and to the checks.
#include "icd/commands/barriers.hpp"

#include "icd/commands/command_buffer.hpp"
#include "icd/commands/discards.hpp"
#include "icd/device/device.hpp"
#include "icd/entry_points.hpp"
#include "icd/image/image.hpp"
#include "icd/resources/buffer.hpp"

namespace scoria::icd {
namespace {

using ordering::Barrier;
using ordering::Extent;

std::vector<Extent> extentsOf(const BufferRange& range) { return {{range.address(), {.rowBytes = range.sizeBytes}}}; }

// Levels and layers that the image does not have are left out.
std::vector<Extent> extentsOf(const Image& image, const VkImageSubresourceRange& given) {
  const image::Layout& layout = image.layout();
  std::vector<Extent> extents;
  for (uint32_t plane = 0; plane < layout.format().planeCount(); ++plane) {
    image::Range range = image.range(given);
    if ((given.aspectMask >> static_cast<uint32_t>(layout.planeFormat(plane).aspect) & 1) == 0) continue;
    range.plane = plane;
    const uint32_t endLevel = std::min(range.firstLevel + std::exchange(range.levelCount, 1), layout.levelCount());
    for (; range.firstLevel < endLevel; ++range.firstLevel) {
      if (const std::optional<image::Box> box = layout.locate(range, {}, layout.blocks(range.firstLevel))) {
        extents.push_back({image.address() + box->offsetBytes, *box});
      }
    }
  }
  return extents;
}

// Adds a barrier for each origin.
class BarrierAdder {
 public:
  BarrierAdder(ordering::Barriers& barriers, uint32_t firstOrigin, uint32_t originCount)
      : barriers_(barriers), firstOrigin_(firstOrigin), originCount_(originCount) {}

  void add(Barrier barrier) {
    for (barrier.origin = firstOrigin_; barrier.origin < firstOrigin_ + originCount_; ++barrier.origin)
      barriers_.barriers.push_back(barrier);
  }

  // `Given` is a buffer or an image barrier of either version.
  template <class Given>
  void addRanged(ordering::Use source, ordering::Use destination, const Given& given, std::vector<Extent> extents) {
    if constexpr (requires { given.newLayout; }) {
      if (given.oldLayout != given.newLayout && originCount_ != 0) {
        ordering::Transition& transition = barriers_.transitions.emplace_back(ordering::Transition{.extents = extents});
        for (uint32_t i = 0; i < originCount_; ++i) transition.barriers.push_back(barriers_.barriers.size() + i);
        if (given.srcQueueFamilyIndex != given.dstQueueFamilyIndex)
          transition.releasingFamily = given.srcQueueFamilyIndex;
      }
    }
    add({.source = source, .destination = destination, .isGlobal = false, .extents = std::move(extents)});
  }

 private:
  ordering::Barriers& barriers_;
  uint32_t firstOrigin_;
  uint32_t originCount_;
};

void recordPipelineBarrier(VkCommandBuffer handle, std::string_view command,
                           host::FunctionRef<void(ordering::Barriers&)> addAll) {
  CommandBuffer& commands = *CommandBuffer::from(handle);
  if (!followsOrder(commands.device().settings()))
    return commands.record([](Executor& executor) { executor.finishDraws(); });
  ordering::Barriers barriers{command};
  addAll(barriers);
  commands.record([barriers = std::move(barriers)](Executor& executor) {
    executor.finishDraws();
    runBarriers(executor, barriers, std::array{ordering::Origin{&executor.order()->scopes()}});
  });
}

}  // namespace

// The whole command is one dependency, so what it makes available everywhere is available to its transitions.
void addBarriers(ordering::Barriers& barriers, const FirstBarriers& given, uint32_t originCount) {
  BarrierAdder adder(barriers, 0, originCount);
  Barrier global{{given.sourceStages}, {given.destinationStages}};
  for (const VkMemoryBarrier& memory : given.memory) {
    global.source.accesses |= memory.srcAccessMask;
    global.destination.accesses |= memory.dstAccessMask;
  }
  if (!given.memory.empty() || (given.buffers.empty() && given.images.empty())) adder.add(global);
  const auto addRanged = [&](const auto& ranged, std::vector<Extent> extents) {
    adder.addRanged({given.sourceStages, ranged.srcAccessMask | global.source.accesses},
                    {given.destinationStages, ranged.dstAccessMask | global.destination.accesses}, ranged,
                    std::move(extents));
  };
  for (const VkBufferMemoryBarrier& buffer : given.buffers)
    addRanged(buffer, extentsOf(Buffer::from(buffer.buffer)->range(buffer.offset, buffer.size)));
  for (const VkImageMemoryBarrier& image : given.images)
    addRanged(image, extentsOf(*Image::from(image.image), image.subresourceRange));
}

void addBarriers(ordering::Barriers& barriers, const VkDependencyInfo& dependency, uint32_t origin) {
  BarrierAdder adder(barriers, origin, 1);
  const auto addRanged = [&](const auto& ranged, std::vector<Extent> extents) {
    adder.addRanged({ranged.srcStageMask, ranged.srcAccessMask}, {ranged.dstStageMask, ranged.dstAccessMask}, ranged,
                    std::move(extents));
  };
  for (const VkMemoryBarrier2& memory : std::span(dependency.pMemoryBarriers, dependency.memoryBarrierCount)) {
    adder.add({{memory.srcStageMask, memory.srcAccessMask}, {memory.dstStageMask, memory.dstAccessMask}});
  }
  for (const auto& buffer : std::span(dependency.pBufferMemoryBarriers, dependency.bufferMemoryBarrierCount)) {
    addRanged(buffer, extentsOf(Buffer::from(buffer.buffer)->range(buffer.offset, buffer.size)));
  }
  for (const auto& image : std::span(dependency.pImageMemoryBarriers, dependency.imageMemoryBarrierCount)) {
    addRanged(image, extentsOf(*Image::from(image.image), image.subresourceRange));
  }
  if (const auto* ranges =
          findIn<VkMemoryRangeBarriersInfoKHR>(dependency.pNext, VK_STRUCTURE_TYPE_MEMORY_RANGE_BARRIERS_INFO_KHR)) {
    for (const auto& range : std::span(ranges->pMemoryRangeBarriers, ranges->memoryRangeBarrierCount))
      addRanged(range, extentsOf(rangeAt(range.addressRange)));
  }
}

void runBarriers(const Executor& executor, const ordering::Barriers& barriers,
                 std::span<const ordering::Origin> origins) {
  ordering::QueueOrder& order = *executor.order();
  const std::vector<ordering::Dependency> dependencies = order.prepare(barriers, origins);
  if (RaceMonitor* races = executor.raceMonitor()) races->checkBarriers(executor.position(), barriers, dependencies);
  order.follow(dependencies);
}

void entry::vkCmdPipelineBarrier(VkCommandBuffer commands, VkPipelineStageFlags sourceStages,
                                 VkPipelineStageFlags destinationStages, VkDependencyFlags /*flags*/,
                                 uint32_t memoryCount, const VkMemoryBarrier* memory, uint32_t bufferCount,
                                 const VkBufferMemoryBarrier* buffers, uint32_t imageCount,
                                 const VkImageMemoryBarrier* images) {
  const FirstBarriers given{
      sourceStages, destinationStages, {memory, memoryCount}, {buffers, bufferCount}, {images, imageCount}};
  recordPipelineBarrier(commands, "vkCmdPipelineBarrier",
                        [&](ordering::Barriers& barriers) { addBarriers(barriers, given, 1); });
  recordDiscards(*CommandBuffer::from(commands), given.images);
}

void entry::vkCmdPipelineBarrier2(VkCommandBuffer commands, const VkDependencyInfo* dependency) {
  recordPipelineBarrier(commands, "vkCmdPipelineBarrier2",
                        [&](ordering::Barriers& barriers) { addBarriers(barriers, *dependency, 0); });
  recordDiscards(*CommandBuffer::from(commands), *dependency);
}

}  // namespace scoria::icd
