// Makes the mistakes that its command line names, in order. It has no layer and no messenger unless it is told to.
#include <vulkan/vulkan_core.h>

#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <functional>
#include <map>
#include <set>
#include <string>
#include <vector>

namespace {

// The messenger of a program that treats every error as fatal.
VKAPI_ATTR VkBool32 VKAPI_CALL quit(VkDebugUtilsMessageSeverityFlagBitsEXT /*severity*/,
                                    VkDebugUtilsMessageTypeFlagsEXT /*types*/,
                                    const VkDebugUtilsMessengerCallbackDataEXT* data, void* /*user*/) {
  std::printf("heard %s\n", data->pMessageIdName);
  std::fflush(stdout);
  std::_Exit(0);
}

class Subject {
 public:
  explicit Subject(const std::set<std::string>& words) {
    const char* layer = "VK_LAYER_KHRONOS_validation";
    const char* extension = VK_EXT_DEBUG_UTILS_EXTENSION_NAME;
    const VkInstanceCreateInfo info{.sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO,
                                    .enabledLayerCount = words.contains("own-layer") ? 1U : 0U,
                                    .ppEnabledLayerNames = &layer,
                                    .enabledExtensionCount = words.contains("debug-utils") ? 1U : 0U,
                                    .ppEnabledExtensionNames = &extension};
    if (vkCreateInstance(&info, nullptr, &instance_) != VK_SUCCESS) std::exit(3);
    uint32_t count = 1;
    VkPhysicalDevice physicalDevice = VK_NULL_HANDLE;
    vkEnumeratePhysicalDevices(instance_, &count, &physicalDevice);
    const float priority = 1;
    const VkDeviceQueueCreateInfo queues{VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, nullptr, 0, 0, 1, &priority};
    const VkDeviceCreateInfo deviceInfo{VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO, nullptr, 0, 1, &queues};
    vkCreateDevice(physicalDevice, &deviceInfo, nullptr, &device_);
    vkGetDeviceQueue(device_, 0, 0, &queue_);
    const VkCommandPoolCreateInfo poolInfo{VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO};
    vkCreateCommandPool(device_, &poolInfo, nullptr, &pool_);
    const VkMemoryAllocateInfo memoryInfo{VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, nullptr, 256, 0};
    vkAllocateMemory(device_, &memoryInfo, nullptr, &memory_);
  }

  ~Subject() {
    vkDeviceWaitIdle(device_);
    for (VkBuffer made : buffers_) vkDestroyBuffer(device_, made, nullptr);
    vkFreeMemory(device_, memory_, nullptr);
    vkDestroyCommandPool(device_, pool_, nullptr);
    vkDestroyDevice(device_, nullptr);
    vkDestroyInstance(instance_, nullptr);
  }

  Subject(const Subject&) = delete;
  Subject& operator=(const Subject&) = delete;

  // It takes its name from the variable NAME, if that is set.
  VkBuffer buffer(VkBufferUsageFlags usage) {
    const VkBufferCreateInfo info{VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, nullptr, 0, 256, usage};
    VkBuffer made = VK_NULL_HANDLE;
    vkCreateBuffer(device_, &info, nullptr, &made);
    vkBindBufferMemory(device_, made, memory_, 0);
    const VkDebugUtilsObjectNameInfoEXT name{VK_STRUCTURE_TYPE_DEBUG_UTILS_OBJECT_NAME_INFO_EXT, nullptr,
                                             VK_OBJECT_TYPE_BUFFER, reinterpret_cast<uint64_t>(made),
                                             std::getenv("NAME")};
    if (name.pObjectName != nullptr)
      function<PFN_vkSetDebugUtilsObjectNameEXT>("vkSetDebugUtilsObjectNameEXT")(device_, &name);
    buffers_.insert(made);
    return made;
  }

  VkBuffer destroyed(VkBuffer made) {
    buffers_.erase(made);
    vkDestroyBuffer(device_, made, nullptr);
    return made;
  }

  void fill(VkBuffer target, VkDeviceSize offset = 0, const std::vector<const char*>& labels = {}) {
    const VkCommandBufferAllocateInfo info{VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, nullptr, pool_,
                                           VK_COMMAND_BUFFER_LEVEL_PRIMARY, 1};
    VkCommandBuffer commands = VK_NULL_HANDLE;
    vkAllocateCommandBuffers(device_, &info, &commands);
    const VkCommandBufferBeginInfo begin{VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO};
    vkBeginCommandBuffer(commands, &begin);
    for (const char* name : labels) {
      const VkDebugUtilsLabelEXT label{VK_STRUCTURE_TYPE_DEBUG_UTILS_LABEL_EXT, nullptr, name};
      function<PFN_vkCmdBeginDebugUtilsLabelEXT>("vkCmdBeginDebugUtilsLabelEXT")(commands, &label);
    }
    vkCmdFillBuffer(commands, target, offset, 4, 0);
    vkEndCommandBuffer(commands);
    const VkSubmitInfo submit{
        .sType = VK_STRUCTURE_TYPE_SUBMIT_INFO, .commandBufferCount = 1, .pCommandBuffers = &commands};
    vkQueueSubmit(queue_, 1, &submit, VK_NULL_HANDLE);
    vkQueueWaitIdle(queue_);
  }

  void addMessenger() {
    const VkDebugUtilsMessengerCreateInfoEXT info{
        VK_STRUCTURE_TYPE_DEBUG_UTILS_MESSENGER_CREATE_INFO_EXT, nullptr, 0, kError, kValidation, quit};
    VkDebugUtilsMessengerEXT messenger = VK_NULL_HANDLE;
    function<PFN_vkCreateDebugUtilsMessengerEXT>("vkCreateDebugUtilsMessengerEXT")(instance_, &info, nullptr,
                                                                                   &messenger);
  }

  void speak() {
    const VkDebugUtilsMessengerCallbackDataEXT data{
        VK_STRUCTURE_TYPE_DEBUG_UTILS_MESSENGER_CALLBACK_DATA_EXT, nullptr, 0, "VUID-mine", 7, "hello"};
    function<PFN_vkSubmitDebugUtilsMessageEXT>("vkSubmitDebugUtilsMessageEXT")(instance_, kError, kValidation, &data);
  }

  [[noreturn]] void leakDevice() {
    vkDestroyInstance(instance_, nullptr);
    std::_Exit(0);
  }

 private:
  static constexpr auto kError = VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT;
  static constexpr auto kValidation = VK_DEBUG_UTILS_MESSAGE_TYPE_VALIDATION_BIT_EXT;

  template <class Function>
  Function function(const char* name) const {
    return reinterpret_cast<Function>(vkGetInstanceProcAddr(instance_, name));
  }

  VkInstance instance_ = VK_NULL_HANDLE;
  VkDevice device_ = VK_NULL_HANDLE;
  VkQueue queue_ = VK_NULL_HANDLE;
  VkCommandPool pool_ = VK_NULL_HANDLE;
  VkDeviceMemory memory_ = VK_NULL_HANDLE;
  std::set<VkBuffer> buffers_;
};

}  // namespace

int main(int argc, char** argv) {
  constexpr VkBufferUsageFlags kRight = VK_BUFFER_USAGE_TRANSFER_DST_BIT;
  constexpr VkBufferUsageFlags kWrong = VK_BUFFER_USAGE_TRANSFER_SRC_BIT;
  const std::vector<std::string> words(argv + 1, argv + argc);
  Subject subject({words.begin(), words.end()});
  const std::map<std::string, std::function<void()>> steps{
      {"right", [&] { subject.fill(subject.buffer(kRight)); }},
      {"wrong-usage", [&] { subject.fill(subject.buffer(kWrong)); }},
      {"labelled", [&] { subject.fill(subject.buffer(kWrong), 0, {"frame", "shadows"}); }},
      {"past-the-end", [&] { subject.fill(subject.buffer(kRight), 256); }},
      {"dead-handle", [&] { subject.fill(subject.destroyed(subject.buffer(kRight))); }},
      {"no-usage", [&] { subject.buffer(0); }},
      {"leak", [&] { subject.leakDevice(); }},
      {"messenger", [&] { subject.addMessenger(); }},
      {"speak", [&] { subject.speak(); }},
      {"crash", [] { std::raise(SIGKILL); }}};
  for (const std::string& word : words) {
    if (steps.contains(word)) steps.at(word)();
  }
}
