// The fixture for tests that make Vulkan objects themselves. It destroys them, newest first, before the device.
#pragma once

#include <gmock/gmock.h>

#include <functional>
#include <string>
#include <vector>

#include "tests/support/driver_test.hpp"

// An extension's command, by its name.
#define EXTENSION(name) gpu().function<PFN_##name>(#name)

namespace scoria::tests {

inline constexpr VkPipelineBindPoint kCompute = VK_PIPELINE_BIND_POINT_COMPUTE;
inline constexpr VkShaderStageFlags kComputeStage = VK_SHADER_STAGE_COMPUTE_BIT;
inline constexpr VkDescriptorType kStorageBuffer = VK_DESCRIPTOR_TYPE_STORAGE_BUFFER;

class ApiTest : public DriverTest {
 protected:
  template <class Handle>
  using Destroy = void (*)(VkDevice, Handle, const VkAllocationCallbacks*);

  template <class Handle>
  Handle own(Handle handle, Destroy<Handle> destroy) {
    cleanUps_.emplace_back([this, handle, destroy] { destroy(device(), handle, nullptr); });
    return handle;
  }

  template <class Info, class Handle>
  Handle make(VkResult (*create)(VkDevice, const Info*, const VkAllocationCallbacks*, Handle*), Destroy<Handle> destroy,
              const std::type_identity_t<Info>& info) {
    Handle handle{};
    check(create(device(), &info, nullptr, &handle));
    return own(handle, destroy);
  }

  VkDescriptorSetLayout setLayout(const std::vector<VkDescriptorSetLayoutBinding>& bindings,
                                  VkDescriptorSetLayoutCreateFlags flags = 0, const void* next = nullptr);
  // With every byte of push constants.
  VkPipelineLayout pipelineLayout(const std::vector<VkDescriptorSetLayout>& sets = {});
  VkShaderModule shaderModule(const Spirv& words);
  static VkComputePipelineCreateInfo pipelineInfo(VkShaderModule module, VkPipelineLayout layout,
                                                  VkPipelineCreateFlags flags = 0);
  VkPipeline pipeline(const std::string& source, VkPipelineLayout layout, VkPipelineCreateFlags flags = 0);

  VkFence fence();
  VkSemaphore timeline(uint64_t initialValue = 0);
  // A command buffer that can be pending several times at once.
  VkCommandBuffer recorded(const std::function<void(VkCommandBuffer)>& record,
                           VkCommandBufferLevel level = VK_COMMAND_BUFFER_LEVEL_PRIMARY);
  VkResult enqueue(VkCommandBuffer commands, VkFence fence = VK_NULL_HANDLE);

  // The text of the errors that messengers have heard since the last call, a line each.
  std::string takeErrors();

  // Destroys the objects and the device. The next use makes a new device.
  void restart();
  void TearDown() override { restart(); }

 private:
  std::vector<std::function<void()>> cleanUps_;
};

}  // namespace scoria::tests
