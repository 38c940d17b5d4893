// Instances and devices: what they offer, what they refuse, and how they use allocation callbacks.
#include <dlfcn.h>

#include <filesystem>
#include <fstream>

#include "settings/tool_interface.hpp"
#include "tests/icd/driver/api_test.hpp"
#include "tests/icd/driver/failing_allocator.hpp"

namespace scoria::tests {
namespace {

using testing::HasSubstr;
using Devices = ApiTest;

VkResult tryCreateDevice(VkPhysicalDevice physicalDevice, const void* features, uint32_t family = 0,
                         const VkAllocationCallbacks* callbacks = nullptr) {
  const float priority = 1;
  const VkDeviceQueueCreateInfo queue{VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, nullptr, 0, family, 1, &priority};
  const VkDeviceCreateInfo info{VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO, features, 0, 1, &queue};
  VkDevice device = VK_NULL_HANDLE;
  const VkResult result = vkCreateDevice(physicalDevice, &info, callbacks, &device);
  if (result == VK_SUCCESS) vkDestroyDevice(device, callbacks);
  return result;
}

// The names of the driver's threads, by id. Those of an earlier test may be listed for a while after they were joined.
std::map<std::string, std::string> driverThreads() {
  std::map<std::string, std::string> threads;
  for (const auto& task : std::filesystem::directory_iterator("/proc/self/task")) {
    std::string name;
    std::getline(std::ifstream(task.path() / "comm"), name);
    if (name.starts_with("scoria")) threads[task.path().filename()] = name;
  }
  return threads;
}

TEST_F(Devices, ReportTheirIdentityAndLimits) {
  options.settings = {{"SCORIA_CPU", "x86-64-v2"}};
  VkPhysicalDeviceSubgroupProperties subgroup{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SUBGROUP_PROPERTIES};
  VkPhysicalDeviceVulkan11Properties v11{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_1_PROPERTIES, &subgroup};
  VkPhysicalDeviceVulkan12Properties v12{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_PROPERTIES, &v11};
  v12.conformanceVersion.major = 9;
  VkPhysicalDeviceProperties2 all{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, &v12};
  vkGetPhysicalDeviceProperties2(gpu().physicalDevice(), &all);

  EXPECT_STREQ(all.properties.deviceName, "Scoria (x86-64-v2)");
  EXPECT_EQ(all.properties.deviceType, VK_PHYSICAL_DEVICE_TYPE_CPU);
  EXPECT_EQ(VK_API_VERSION_MINOR(all.properties.apiVersion), 3U);
  EXPECT_EQ(all.properties.limits.maxStorageBufferRange, UINT32_MAX);
  EXPECT_EQ(v12.conformanceVersion.major, 0);
  EXPECT_EQ(subgroup.subgroupSize, 32U);
  EXPECT_EQ(v11.subgroupSize, 32U);
  EXPECT_EQ(v11.subgroupSupportedOperations, subgroup.supportedOperations);
}

TEST_F(Devices, ReportTheConformanceVersionThatTheUserGives) {
  options.settings = {{"SCORIA_CONFORMANCE_VERSION", "1.3.8.255"}};
  VkPhysicalDeviceDriverProperties driver{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DRIVER_PROPERTIES};
  VkPhysicalDeviceProperties2 all{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, &driver};
  vkGetPhysicalDeviceProperties2(gpu().physicalDevice(), &all);
  const auto [major, minor, subminor, patch] = driver.conformanceVersion;
  EXPECT_EQ((Words{major, minor, subminor, patch}), (Words{1, 3, 8, 255}));
}

TEST_F(Devices, ListsThatDoNotFitAreIncomplete) {
  uint32_t count = 0;
  check(vkEnumerateDeviceExtensionProperties(gpu().physicalDevice(), nullptr, &count, nullptr));
  std::vector<VkExtensionProperties> extensions(count);
  --count;
  EXPECT_EQ(vkEnumerateDeviceExtensionProperties(gpu().physicalDevice(), nullptr, &count, extensions.data()),
            VK_INCOMPLETE);
  EXPECT_EQ(count, extensions.size() - 1);
  EXPECT_THAT(extensions, testing::Contains(testing::Field(&VkExtensionProperties::extensionName,
                                                           testing::StrEq("VK_KHR_16bit_storage"))));
}

TEST_F(Devices, OfferAnExtensionsCommandsOnlyWhenItIsEnabled) {
  options.validate = false;
  options.extensions = {VK_KHR_BUFFER_DEVICE_ADDRESS_EXTENSION_NAME, VK_KHR_PUSH_DESCRIPTOR_EXTENSION_NAME};
  EXPECT_NE(vkGetDeviceProcAddr(device(), "vkCmdPushDescriptorSetWithTemplateKHR"), nullptr);
  EXPECT_NE(vkGetDeviceProcAddr(device(), "vkGetBufferDeviceAddressKHR"), nullptr);
  EXPECT_EQ(vkGetDeviceProcAddr(device(), "vkGetBufferDeviceAddressEXT"), nullptr);
  EXPECT_EQ(vkGetDeviceProcAddr(device(), "vkGetPhysicalDeviceFeatures"), nullptr);
  EXPECT_EQ(vkGetDeviceProcAddr(device(), "vkNoSuchCommand"), nullptr);
}

TEST_F(Devices, NameTheFeatureOrQueueThatTheyLack) {
  options.validate = false;
  VkPhysicalDeviceVulkan11Features v11{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_1_FEATURES};
  v11.protectedMemory = VK_TRUE;
  EXPECT_EQ(tryCreateDevice(gpu().physicalDevice(), &v11), VK_ERROR_FEATURE_NOT_PRESENT);
  EXPECT_THAT(takeErrors(), HasSubstr("no feature protectedMemory"));

  VkPhysicalDeviceMeshShaderFeaturesEXT mesh{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MESH_SHADER_FEATURES_EXT, nullptr,
                                             VK_TRUE};
  EXPECT_EQ(tryCreateDevice(gpu().physicalDevice(), &mesh), VK_ERROR_FEATURE_NOT_PRESENT);
  EXPECT_THAT(takeErrors(), HasSubstr("no feature taskShader"));

  EXPECT_EQ(tryCreateDevice(gpu().physicalDevice(), nullptr, 1), VK_SUCCESS);
  EXPECT_EQ(tryCreateDevice(gpu().physicalDevice(), nullptr, 2), VK_ERROR_INITIALIZATION_FAILED);
  EXPECT_THAT(takeErrors(), HasSubstr("family 2"));
}

TEST_F(Devices, ABadSettingFailsTheInstanceWithAMessage) {
  options.validate = false;  // the layer leaks when an instance cannot be made
  for (const auto& [name, value] : Settings{{"SCORIA_THREADS", "many"}, {"SCORIA_DUMP", "/dev/null/dump"}}) {
    options.settings = {{name, value}};
    testing::internal::CaptureStderr();
    EXPECT_THROW(gpu(), VulkanError);
    EXPECT_THAT(testing::internal::GetCapturedStderr(), HasSubstr(name + " is \"" + value + "\", but it accepts"));
  }
}

TEST_F(Devices, StartThreadsOnlyWhenThereIsWorkForThem) {
  options.validate = false;
  options.settings = {{"SCORIA_THREADS", "4"}};
  const auto started = [before = driverThreads()] {
    std::string names;
    for (const auto& [id, name] : driverThreads()) names += before.contains(id) ? "" : name;
    return names;
  };
  const Buffer data = buffer("data", 64);
  EXPECT_EQ(started(), "");
  gpu().submit([&](VkCommandBuffer commands) { vkCmdFillBuffer(commands, data.handle, 0, VK_WHOLE_SIZE, 1); });
  EXPECT_EQ(started(), "scoria-queue");
}

TEST_F(Devices, TellTheLauncherHowManyThreadsTheyUse) {
  gpu();
  const auto library = std::filesystem::path(testManifest()).replace_filename("libvulkan_scoria.so");
  const auto find = reinterpret_cast<PFN_vkGetInstanceProcAddr>(
      dlsym(dlopen(library.c_str(), RTLD_LAZY | RTLD_NOLOAD), "vk_icdGetInstanceProcAddr"));
  ASSERT_NE(find, nullptr);
  const ScopedEnvironment environment({{"SCORIA_DEBUG", "1"}, {"SCORIA_THREADS", ""}});
  Settings told;
  reinterpret_cast<const settings::ToolInterface* (*)()>(find(nullptr, settings::kToolEntryName))()->describe(
      [&](std::string_view name, std::string_view text) { told.emplace(name, text); });
  EXPECT_EQ(told["threads"], "1");
}

TEST_F(Devices, PrivateDataBelongsToOneSlotAndOneObject) {
  const auto get = [&](VkFence object, VkPrivateDataSlot slot) {
    uint64_t value = 99;
    vkGetPrivateData(device(), VK_OBJECT_TYPE_FENCE, reinterpret_cast<uint64_t>(object), slot, &value);
    return value;
  };
  const VkPrivateDataSlotCreateInfo info{VK_STRUCTURE_TYPE_PRIVATE_DATA_SLOT_CREATE_INFO};
  VkFence marked = fence();
  VkPrivateDataSlot slot = VK_NULL_HANDLE;
  check(vkCreatePrivateDataSlot(device(), &info, nullptr, &slot));
  check(vkSetPrivateData(device(), VK_OBJECT_TYPE_FENCE, reinterpret_cast<uint64_t>(marked), slot, 42));
  EXPECT_EQ(get(marked, slot), 42U);
  EXPECT_EQ(get(fence(), slot), 0U);
  vkDestroyPrivateDataSlot(device(), slot, nullptr);
  EXPECT_EQ(get(marked, make(vkCreatePrivateDataSlot, vkDestroyPrivateDataSlot, info)), 0U);
}

TEST_F(Devices, DescribeThemselvesAsAValidationTool) {
  options.validate = false;
  uint32_t count = 1;
  VkPhysicalDeviceToolProperties tool{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_TOOL_PROPERTIES};
  check(vkGetPhysicalDeviceToolProperties(gpu().physicalDevice(), &count, &tool));
  EXPECT_STREQ(tool.name, "Scoria");
  EXPECT_NE(tool.purposes & VK_TOOL_PURPOSE_VALIDATION_BIT, 0U);
}

// Makes each allocation of `scenario` fail in turn, until it succeeds. It must clean up after itself either way.
void sweepAllocations(const std::function<VkResult(const VkAllocationCallbacks*)>& scenario) {
  for (int allowed = 0; allowed < 100; ++allowed) {
    FailingAllocator allocator(allowed);
    const VkResult result = scenario(&allocator.callbacks);
    EXPECT_TRUE(allocator.live.empty()) << "after " << allowed << " allocations";
    EXPECT_EQ(allocator.strayFrees, 0);
    if (result == VK_SUCCESS) {
      EXPECT_GT(allowed, 0) << "the callbacks were not used";
      return;
    }
    ASSERT_EQ(result, VK_ERROR_OUT_OF_HOST_MEMORY);
  }
  ADD_FAILURE() << "it never succeeded";
}

class Allocations : public ApiTest {
 protected:
  Allocations() { options.validate = false; }

  // `use` runs while the object exists.
  template <class Info, class Handle>
  void sweep(
      VkResult (*create)(VkDevice, const Info*, const VkAllocationCallbacks*, Handle*), Destroy<Handle> destroy,
      const std::type_identity_t<Info>& info,
      const std::type_identity_t<std::function<VkResult(Handle)>>& use = [](Handle) { return VK_SUCCESS; }) {
    sweepAllocations([&](const VkAllocationCallbacks* callbacks) {
      Handle handle{};
      if (const VkResult result = create(device(), &info, callbacks, &handle); result != VK_SUCCESS) return result;
      const VkResult result = use(handle);
      destroy(device(), handle, callbacks);
      return result;
    });
  }
};

TEST_F(Allocations, MayFailForAnyObject) {
  sweepAllocations(
      [&](const auto* callbacks) { return tryCreateDevice(gpu().physicalDevice(), nullptr, 0, callbacks); });
  sweep(vkCreateBuffer, vkDestroyBuffer,
        {VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, nullptr, 0, 64, VK_BUFFER_USAGE_TRANSFER_SRC_BIT});
  sweep(vkAllocateMemory, vkFreeMemory, {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, nullptr, 64});
  sweep(vkCreateFence, vkDestroyFence, {VK_STRUCTURE_TYPE_FENCE_CREATE_INFO});
  sweep(vkCreateSemaphore, vkDestroySemaphore, {VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO});
  sweep(vkCreateEvent, vkDestroyEvent, {VK_STRUCTURE_TYPE_EVENT_CREATE_INFO});
  sweep(vkCreateQueryPool, vkDestroyQueryPool,
        {VK_STRUCTURE_TYPE_QUERY_POOL_CREATE_INFO, nullptr, 0, VK_QUERY_TYPE_TIMESTAMP, 4});
  sweep(vkCreatePipelineCache, vkDestroyPipelineCache, {VK_STRUCTURE_TYPE_PIPELINE_CACHE_CREATE_INFO});
  sweep(vkCreatePipelineLayout, vkDestroyPipelineLayout, {VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO});
  sweep(vkCreateDescriptorSetLayout, vkDestroyDescriptorSetLayout,
        {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO});
}

TEST_F(Allocations, ThatFailLeaveEverySetNull) {
  const std::vector layouts(3, setLayout({{0, kStorageBuffer, 1, kComputeStage}}));
  const VkDescriptorPoolSize size{kStorageBuffer, 3};
  sweep(vkCreateDescriptorPool, vkDestroyDescriptorPool,
        {VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO, nullptr, 0, 3, 1, &size}, [&](VkDescriptorPool pool) {
          const VkDescriptorSetAllocateInfo info{VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO, nullptr, pool, 3,
                                                 layouts.data()};
          std::vector<VkDescriptorSet> sets(3);
          const VkResult result = vkAllocateDescriptorSets(device(), &info, sets.data());
          EXPECT_EQ(std::ranges::count(sets, VkDescriptorSet{}), result == VK_SUCCESS ? 0 : 3);
          return result;
        });
}

TEST_F(Allocations, ThatFailForACommandBufferLeaveItsPoolUsable) {
  const Buffer data = buffer("data", 4096);
  sweep(vkCreateCommandPool, vkDestroyCommandPool, {VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO},
        [&](VkCommandPool pool) {
          const VkCommandBufferAllocateInfo info{VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, nullptr, pool,
                                                 VK_COMMAND_BUFFER_LEVEL_PRIMARY, 1};
          VkCommandBuffer commands = VK_NULL_HANDLE;
          if (const VkResult result = vkAllocateCommandBuffers(device(), &info, &commands); result != VK_SUCCESS)
            return result;
          const VkCommandBufferBeginInfo begin{VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO};
          check(vkBeginCommandBuffer(commands, &begin));
          for (uint32_t round = 1; round <= 8; ++round) {
            vkCmdUpdateBuffer(commands, data.handle, 0, data.sizeBytes, Words(1024, round).data());
          }
          if (const VkResult result = vkEndCommandBuffer(commands); result != VK_SUCCESS) return result;
          check(enqueue(commands));
          return vkQueueWaitIdle(gpu().queue());
        });
  EXPECT_EQ(data.read(), Words(1024, 8));
}

TEST_F(Allocations, ThatFailLeaveOnlyWholePipelines) {
  const std::vector infos(2, pipelineInfo(shaderModule(glsl("void main() {}")), pipelineLayout()));
  sweepAllocations([&](const VkAllocationCallbacks* callbacks) {
    std::vector<VkPipeline> pipelines(2);
    const VkResult result = vkCreateComputePipelines(device(), {}, 2, infos.data(), callbacks, pipelines.data());
    EXPECT_EQ(pipelines[1] != VK_NULL_HANDLE, result == VK_SUCCESS);
    for (VkPipeline made : pipelines) vkDestroyPipeline(device(), made, callbacks);
    return result;
  });
}

}  // namespace
}  // namespace scoria::tests
