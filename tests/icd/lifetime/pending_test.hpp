// The fixture for tests that destroy things while their work is pending.
#pragma once

#include "tests/icd/driver/api_test.hpp"

namespace scoria::tests {

// A semaphore's value, or nothing.
struct Point {
  VkSemaphore semaphore = VK_NULL_HANDLE;
  uint64_t value = 1;
};

struct Submission {
  VkCommandBuffer commands = VK_NULL_HANDLE;
  Point wait;
  Point signal;
  VkFence fence = VK_NULL_HANDLE;
  uint32_t queue = 0;
};

class PendingTest : public ApiTest {
 protected:
  PendingTest() {
    options.validate = false;  // these programs are wrong on purpose
    options.queueCount = 2;
  }

  void send(const Submission& submission) {
    const auto countOf = [](const void* handle) { return handle != nullptr ? 1U : 0U; };
    const auto& [commands, wait, signal, done, index] = submission;
    const VkPipelineStageFlags stages = VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;
    const VkTimelineSemaphoreSubmitInfo values{VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO,
                                               nullptr,
                                               countOf(wait.semaphore),
                                               &wait.value,
                                               countOf(signal.semaphore),
                                               &signal.value};
    const VkSubmitInfo info{VK_STRUCTURE_TYPE_SUBMIT_INFO,
                            &values,
                            countOf(wait.semaphore),
                            &wait.semaphore,
                            &stages,
                            countOf(commands),
                            &commands,
                            countOf(signal.semaphore),
                            &signal.semaphore};
    check(vkQueueSubmit(queue(index), 1, &info, done));
  }

  VkQueue queue(uint32_t index) {
    VkQueue found = VK_NULL_HANDLE;
    vkGetDeviceQueue(device(), gpu().queueFamily(), index, &found);
    return found;
  }

  void open(VkSemaphore gate, uint64_t value = 1) {
    const VkSemaphoreSignalInfo info{VK_STRUCTURE_TYPE_SEMAPHORE_SIGNAL_INFO, nullptr, gate, value};
    check(vkSignalSemaphore(device(), &info));
  }

  void idle() { check(vkDeviceWaitIdle(device())); }

  // Calls `mistake` while `commands` are pending and cannot have begun, and then lets them run to their end.
  void whilePending(VkCommandBuffer commands, const std::function<void()>& mistake) {
    VkSemaphore gate = timeline();
    send({.commands = commands, .wait = {gate}});
    mistake();
    open(gate);
    idle();
  }

  static void awaitEvent(VkCommandBuffer commands, VkEvent event) {
    vkCmdWaitEvents(commands, 1, &event, VK_PIPELINE_STAGE_HOST_BIT | VK_PIPELINE_STAGE_ALL_COMMANDS_BIT,
                    VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, 0, nullptr, 0, nullptr, 0, nullptr);
  }
};

}  // namespace scoria::tests
