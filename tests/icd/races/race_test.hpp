// The fixture for tests of races between commands.
#pragma once

#include <gmock/gmock.h>
#include <functional>
#include <list>
#include <string>
#include <vector>

#include "tests/support/graphics_test.hpp"

namespace scoria::tests {

using Step = std::function<void(VkCommandBuffer)>;

// One side of a barrier.
struct Masks {
  VkPipelineStageFlags2 stages = 0;
  VkAccessFlags2 accesses = 0;
};

inline constexpr Masks kEverything{VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT,
                                   VK_ACCESS_2_MEMORY_READ_BIT | VK_ACCESS_2_MEMORY_WRITE_BIT};
inline constexpr Masks kClearWrite{VK_PIPELINE_STAGE_2_CLEAR_BIT, VK_ACCESS_2_TRANSFER_WRITE_BIT};
inline constexpr Masks kCopyRead{VK_PIPELINE_STAGE_2_COPY_BIT, VK_ACCESS_2_TRANSFER_READ_BIT};
inline constexpr Masks kShaderRead{VK_PIPELINE_STAGE_2_COMPUTE_SHADER_BIT, VK_ACCESS_2_SHADER_READ_BIT};
inline constexpr Masks kShaderWrite{VK_PIPELINE_STAGE_2_COMPUTE_SHADER_BIT, VK_ACCESS_2_SHADER_WRITE_BIT};

// One barrier of any kind.
struct Dependency {
  VkDependencyInfo info() const {
    return {VK_STRUCTURE_TYPE_DEPENDENCY_INFO,
            nullptr,
            0,
            memory.sType != 0 ? 1U : 0U,
            &memory,
            buffer.sType != 0 ? 1U : 0U,
            &buffer,
            image.sType != 0 ? 1U : 0U,
            &image};
  }
  void operator()(VkCommandBuffer commands) const {
    const VkDependencyInfo all = info();
    vkCmdPipelineBarrier2(commands, &all);
  }

  VkMemoryBarrier2 memory{};
  VkBufferMemoryBarrier2 buffer{};
  VkImageMemoryBarrier2 image{};
};

inline Dependency barrier(Masks from, Masks to) {
  return {.memory = {VK_STRUCTURE_TYPE_MEMORY_BARRIER_2, nullptr, from.stages, from.accesses, to.stages, to.accesses}};
}

inline Dependency barrier(Masks from, Masks to, const Buffer& buffer, VkDeviceSize offset = 0,
                          VkDeviceSize size = VK_WHOLE_SIZE) {
  return {.buffer = {VK_STRUCTURE_TYPE_BUFFER_MEMORY_BARRIER_2, nullptr, from.stages, from.accesses, to.stages,
                     to.accesses, 0, 0, buffer.handle, offset, size}};
}

// With `changesLayout`, from undefined to general.
inline Dependency barrier(Masks from, Masks to, const Image& image, const VkImageSubresourceRange& range,
                          bool changesLayout = false) {
  return {.image = {VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER_2, nullptr, from.stages, from.accesses, to.stages,
                    to.accesses, changesLayout ? VK_IMAGE_LAYOUT_UNDEFINED : VK_IMAGE_LAYOUT_GENERAL,
                    VK_IMAGE_LAYOUT_GENERAL, 0, 0, image.handle, range}};
}

class RaceTest : public GraphicsTest {
 protected:
  void SetUp() override {
    if (!testingThisBuild()) GTEST_SKIP() << "other drivers report no faults";
    options.settings["SCORIA_CHECKS"] = "default,race";
    options.validate = false;
    options.queueCount = 2;
  }

  void TearDown() override {
    dropPipelines();
    GraphicsTest::TearDown();
  }

  void dropPipelines() {
    painters.clear();
    kernels.clear();
  }

  // Each is a shader of its own, so it gets a record of its own. `i` is the local index, of 64.
  Step computing(const std::string& declarations, const std::string& statements, Launch launch) {
    const std::string source = "layout(local_size_x = 64) in; " + declarations +
                               " void main() { uint i = gl_LocalInvocationIndex, shader" +
                               std::to_string(kernels.size()) + " = 0; " + statements + " }";
    const Kernel& kernel = kernels.emplace_back(gpu(), glsl(source), std::move(launch));
    return [&kernel](VkCommandBuffer commands) { kernel.dispatch(commands); };
  }

  // Submits a batch with no barrier at its end, and does not wait.
  void enqueue(const std::vector<Step>& steps, uint32_t queue = 0, VkSemaphoreSubmitInfo wait = {},
               VkSemaphoreSubmitInfo signal = {}) {
    const VkCommandBufferAllocateInfo allocation{VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, nullptr,
                                                 gpu().commandPool(), VK_COMMAND_BUFFER_LEVEL_PRIMARY, 1};
    VkCommandBufferSubmitInfo commands{VK_STRUCTURE_TYPE_COMMAND_BUFFER_SUBMIT_INFO};
    check(vkAllocateCommandBuffers(device(), &allocation, &commands.commandBuffer));
    const VkCommandBufferBeginInfo begin{VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO};
    check(vkBeginCommandBuffer(commands.commandBuffer, &begin));
    for (const Step& step : steps) step(commands.commandBuffer);
    check(vkEndCommandBuffer(commands.commandBuffer));
    const VkSubmitInfo2 info{VK_STRUCTURE_TYPE_SUBMIT_INFO_2, nullptr, 0, wait.semaphore ? 1U : 0U, &wait, 1, &commands,
                             signal.semaphore ? 1U : 0U,      &signal};
    VkQueue handle = VK_NULL_HANDLE;
    vkGetDeviceQueue(device(), gpu().queueFamily(), queue, &handle);
    check(vkQueueSubmit2(handle, 1, &info, VK_NULL_HANDLE));
  }

  VkSemaphore timeline() {
    const VkSemaphoreTypeCreateInfo type{VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO, nullptr,
                                         VK_SEMAPHORE_TYPE_TIMELINE};
    const VkSemaphoreCreateInfo info{VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, &type};
    VkSemaphore made = VK_NULL_HANDLE;
    check(vkCreateSemaphore(device(), &info, nullptr, &made));
    gpu().onClose([owner = device(), made] { vkDestroySemaphore(owner, made, nullptr); });
    return made;
  }

  VkEvent event() {
    const VkEventCreateInfo info{VK_STRUCTURE_TYPE_EVENT_CREATE_INFO};
    VkEvent made = VK_NULL_HANDLE;
    check(vkCreateEvent(device(), &info, nullptr, &made));
    gpu().onClose([owner = device(), made] { vkDestroyEvent(owner, made, nullptr); });
    return made;
  }

  static VkSemaphoreSubmitInfo at(VkSemaphore semaphore, uint64_t value,
                                  VkPipelineStageFlags2 stages = kEverything.stages) {
    return {VK_STRUCTURE_TYPE_SEMAPHORE_SUBMIT_INFO, nullptr, semaphore, value, stages};
  }

  // Waits for all work, and gives a line for each race: its command, and what it lacks.
  std::string races() {
    check(vkDeviceWaitIdle(device()));
    std::string lines;
    for (const Fault& fault : takeFaults()) {
      EXPECT_EQ(fault.kind, "data-race") << fault;
      lines += (lines.empty() ? "" : "\n") + fault["command"] + ": " + fault["conflict/lacks"];
    }
    return lines;
  }

  std::string racesOf(const std::vector<Step>& steps) {
    enqueue(steps);
    return races();
  }

  std::list<Kernel> kernels;
  std::list<Painter> painters;
};

}  // namespace scoria::tests
