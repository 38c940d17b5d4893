#include "icd/queue/queue.hpp"

#include "icd/base/error.hpp"
#include "icd/commands/command_buffer.hpp"
#include "icd/device/device.hpp"
#include "icd/entry_points.hpp"
#include "icd/image/image.hpp"
#include "icd/queue/scheduler.hpp"
#include "icd/resources/buffer.hpp"
#include "icd/sync/fence.hpp"
#include "icd/sync/semaphore.hpp"

namespace scoria::icd {
namespace {

// Values may be missing, since binary semaphores need none.
std::vector<CounterValue> semaphoreValues(std::span<const VkSemaphore> semaphores, const uint64_t* values,
                                          uint32_t valueCount) {
  std::vector<CounterValue> result;
  result.reserve(semaphores.size());
  for (size_t index = 0; index < semaphores.size(); ++index) {
    result.push_back(
        Semaphore::from(semaphores[index])->at(values != nullptr && index < valueCount ? values[index] : 0));
  }
  return result;
}

std::vector<CounterValue> semaphoreValues(std::span<const VkSemaphoreSubmitInfo> infos) {
  std::vector<CounterValue> result;
  result.reserve(infos.size());
  for (const VkSemaphoreSubmitInfo& info : infos) {
    result.emplace_back(Semaphore::from(info.semaphore)->at(info.value)).stages = info.stageMask;
  }
  return result;
}

// `Info` is VkSubmitInfo or VkBindSparseInfo.
template <class Info>
Batch batchWithSemaphoresOf(const Info& info) {
  const auto* chained =
      findIn<VkTimelineSemaphoreSubmitInfo>(info.pNext, VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO);
  const VkTimelineSemaphoreSubmitInfo timeline = chained != nullptr ? *chained : VkTimelineSemaphoreSubmitInfo{};
  return {.waits = semaphoreValues({info.pWaitSemaphores, info.waitSemaphoreCount}, timeline.pWaitSemaphoreValues,
                                   timeline.waitSemaphoreValueCount),
          .signals = semaphoreValues({info.pSignalSemaphores, info.signalSemaphoreCount},
                                     timeline.pSignalSemaphoreValues, timeline.signalSemaphoreValueCount)};
}

Batch batchOf(const VkBindSparseInfo& info) {
  if (info.imageBindCount != 0) {
    throw Error(VK_ERROR_FEATURE_NOT_PRESENT, *Image::from(info.pImageBinds->image),
                "an image has no sparse residency, so only pImageOpaqueBinds can bind it");
  }
  Batch batch = batchWithSemaphoresOf(info);
  for (const VkSparseBufferMemoryBindInfo& binds : std::span(info.pBufferBinds, info.bufferBindCount)) {
    const Buffer& buffer = *Buffer::from(binds.buffer);
    batch.binds.push_back(checkSparseBinds(buffer.device(), buffer.sparseTarget(), {binds.pBinds, binds.bindCount}));
  }
  for (const auto& binds : std::span(info.pImageOpaqueBinds, info.imageOpaqueBindCount)) {
    const Image& image = *Image::from(binds.image);
    batch.binds.push_back(checkSparseBinds(image.device(), image.sparseTarget(), {binds.pBinds, binds.bindCount}));
  }
  return batch;
}

Batch batchOf(const VkSubmitInfo& info) {
  Batch batch = batchWithSemaphoresOf(info);
  for (size_t i = 0; info.pWaitDstStageMask != nullptr && i < batch.waits.size(); ++i)
    batch.waits[i].stages = info.pWaitDstStageMask[i];
  for (VkCommandBuffer commands : std::span(info.pCommandBuffers, info.commandBufferCount)) {
    batch.commandBuffers.push_back(CommandBuffer::from(commands)->recording());
  }
  return batch;
}

Batch batchOf(const VkSubmitInfo2& info) {
  Batch batch{.waits = semaphoreValues({info.pWaitSemaphoreInfos, info.waitSemaphoreInfoCount}),
              .signals = semaphoreValues({info.pSignalSemaphoreInfos, info.signalSemaphoreInfoCount})};
  for (const VkCommandBufferSubmitInfo& commands : std::span(info.pCommandBufferInfos, info.commandBufferInfoCount)) {
    batch.commandBuffers.push_back(CommandBuffer::from(commands.commandBuffer)->recording());
  }
  return batch;
}

template <class Info>
VkResult submitBatches(VkQueue handle, std::span<const Info> infos, VkFence fence) {
  Queue& queue = *Queue::from(handle);
  std::list<Batch> batches;
  for (const Info& info : infos) batches.emplace_back(batchOf(info)).labels = queue.labels;
  if (fence != VK_NULL_HANDLE) {
    if (batches.empty()) batches.emplace_back();
    batches.back().signals.push_back(Fence::from(fence)->signalled());
  }
  return queue.scheduler.submit(queue, std::move(batches));
}

}  // namespace

VkResult entry::vkQueueSubmit(VkQueue queue, uint32_t count, const VkSubmitInfo* submits, VkFence fence) {
  return submitBatches(queue, std::span(submits, count), fence);
}

VkResult entry::vkQueueSubmit2(VkQueue queue, uint32_t count, const VkSubmitInfo2* submits, VkFence fence) {
  return submitBatches(queue, std::span(submits, count), fence);
}

VkResult entry::vkQueueBindSparse(VkQueue queue, uint32_t count, const VkBindSparseInfo* binds, VkFence fence) {
  return submitBatches(queue, std::span(binds, count), fence);
}

VkResult entry::vkQueueWaitIdle(VkQueue handle) {
  Queue& queue = *Queue::from(handle);
  return queue.scheduler.waitIdle(&queue);
}

VkResult entry::vkDeviceWaitIdle(VkDevice device) { return Scheduler::of(*Device::from(device)).waitIdle(nullptr); }

void entry::vkGetDeviceQueue(VkDevice device, uint32_t family, uint32_t index, VkQueue* queue) {
  const Queue* found = Scheduler::of(*Device::from(device)).findQueue(family, index);
  *queue = found != nullptr ? found->handle() : VK_NULL_HANDLE;
}

void entry::vkGetDeviceQueue2(VkDevice device, const VkDeviceQueueInfo2* info, VkQueue* queue) {
  *queue = VK_NULL_HANDLE;
  if (info->flags == 0) vkGetDeviceQueue(device, info->queueFamilyIndex, info->queueIndex, queue);
}

void entry::vkQueueBeginDebugUtilsLabelEXT(VkQueue queue, const VkDebugUtilsLabelEXT* label) {
  Queue::from(queue)->labels.emplace_back(textOrEmpty(label->pLabelName));
}

void entry::vkQueueEndDebugUtilsLabelEXT(VkQueue queue) {
  std::vector<std::string>& labels = Queue::from(queue)->labels;
  if (!labels.empty()) labels.pop_back();
}

// An inserted label encloses no command, so no report quotes it.
void entry::vkQueueInsertDebugUtilsLabelEXT(VkQueue /*queue*/, const VkDebugUtilsLabelEXT* /*label*/) {}

}  // namespace scoria::icd
