#include "tests/icd/hardship/tour.hpp"

#include <dlfcn.h>

#include <array>
#include <filesystem>
#include <ostream>

// A command by its name, which throws if it fails.
#define CALL(name) command<PFN_##name>(#name)
// Creates an object that lasts until the end of the tour.
#define MAKE(Type, ...) make<Vk##Type>(CALL(vkCreate##Type), CALL(vkDestroy##Type), Vk##Type##CreateInfo{__VA_ARGS__})

namespace scoria::tests {
namespace {

constexpr VkImageLayout kGeneral = VK_IMAGE_LAYOUT_GENERAL;
constexpr VkImageSubresourceRange kWholeImage{VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1};
constexpr VkImageSubresourceLayers kOnlyLayer{VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1};
constexpr VkRect2D kOnePixel{{}, {1, 1}};

// The tour's one buffer. The shaders know the places of the results and the terms.
struct TourData {
  TourResults results{0, 0, 0, 0, 0};
  std::array<float, 2> terms{1, 1e-10F};
  std::array<uint32_t, 3> indices{0, 1, 2};
  VkDrawIndexedIndirectCommand draw{3, 1};
  VkDispatchIndirectCommand dispatch{1, 1, 1};
};

struct TourPush {
  VkDeviceAddress data;
  VkBool32 faults;
  VkBool32 samples;
};

class TourRun {
 public:
  explicit TourRun(const Tour& tour) : tour_(tour) {}
  ~TourRun() {
    for (; !cleanUps_.empty(); cleanUps_.pop_back()) cleanUps_.back()();
  }
  TourRun(const TourRun&) = delete;
  TourRun& operator=(const TourRun&) = delete;

  TourResults run() {
    makeDevice();
    makeBuffer();
    makeImages();
    makeSwapchain();
    makeDescriptors();
    makeRenderPass();
    makePipelines();
    submitAndPresent(record());
    return data_->results;
  }

 private:
  // Lasts as long as a command runs.
  struct Call {
    Call(const Tour& owner, const char* command) : tour(owner), name(command) { tour.beforeCall(name); }
    ~Call() { tour.afterCall(name); }

    const Tour& tour;
    const char* name;
  };

  template <class Function>
  struct Command {
    const Tour& tour;
    const char* name;
    Function function;

    auto attempt(auto... arguments) const {
      const Call call(tour, name);
      return function(arguments...);
    }
    void operator()(auto... arguments) const {
      if constexpr (std::is_same_v<decltype(function(arguments...)), VkResult>) {
        check(attempt(arguments...), name);
      } else {
        attempt(arguments...);
      }
    }
  };

  template <class Function>
  Command<Function> command(const char* name) const {
    return {tour_, name, reinterpret_cast<Function>(tour_.findCommand(instance_, name))};
  }

  template <class Handle>
  Handle own(Handle handle, auto destroy, auto parent) {
    cleanUps_.emplace_back([this, handle, destroy, parent] { destroy(parent, handle, tour_.allocator); });
    return handle;
  }

  template <class Handle>
  Handle make(auto create, auto destroy, const auto& info, auto parent) {
    Handle handle{};
    create(parent, &info, tour_.allocator, &handle);
    return own(handle, destroy, parent);
  }

  template <class Handle>
  Handle make(auto create, auto destroy, const auto& info) {
    return make<Handle>(create, destroy, info, device_);
  }

  void makeDevice() {
    const VkApplicationInfo application{.sType = VK_STRUCTURE_TYPE_APPLICATION_INFO, .apiVersion = VK_API_VERSION_1_3};
    const std::array ofInstance{VK_EXT_DEBUG_UTILS_EXTENSION_NAME, VK_KHR_SURFACE_EXTENSION_NAME,
                                VK_EXT_HEADLESS_SURFACE_EXTENSION_NAME};
    const VkInstanceCreateInfo instance{
        VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO, nullptr, 0, &application, 0, nullptr, 3, ofInstance.data()};
    CALL(vkCreateInstance)(&instance, tour_.allocator, &instance_);
    cleanUps_.emplace_back([this] { CALL(vkDestroyInstance)(instance_, tour_.allocator); });
    make<VkDebugUtilsMessengerEXT>(
        CALL(vkCreateDebugUtilsMessengerEXT), CALL(vkDestroyDebugUtilsMessengerEXT),
        VkDebugUtilsMessengerCreateInfoEXT{VK_STRUCTURE_TYPE_DEBUG_UTILS_MESSENGER_CREATE_INFO_EXT, nullptr, 0,
                                           VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT,
                                           VK_DEBUG_UTILS_MESSAGE_TYPE_VALIDATION_BIT_EXT,
                                           [](auto, auto, auto*, auto*) -> VkBool32 { return VK_FALSE; }},
        instance_);

    uint32_t count = 1;
    VkPhysicalDevice physicalDevice = VK_NULL_HANDLE;
    CALL(vkEnumeratePhysicalDevices)(instance_, &count, &physicalDevice);
    VkPhysicalDeviceVulkan13Features v13{.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_3_FEATURES,
                                         .privateData = VK_TRUE};
    const VkPhysicalDeviceVulkan12Features v12{
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_FEATURES, .pNext = &v13, .bufferDeviceAddress = VK_TRUE};
    const VkPhysicalDeviceFeatures core{.occlusionQueryPrecise = VK_TRUE};
    const float priority = 1;
    const VkDeviceQueueCreateInfo queue{VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, nullptr, 0, 0, 1, &priority};
    const char* ofDevice = VK_KHR_SWAPCHAIN_EXTENSION_NAME;
    const VkDeviceCreateInfo device{
        VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO, &v12, 0, 1, &queue, 0, nullptr, 1, &ofDevice, &core};
    CALL(vkCreateDevice)(physicalDevice, &device, tour_.allocator, &device_);
    cleanUps_.emplace_back([this] { CALL(vkDestroyDevice)(device_, tour_.allocator); });
  }

  VkDeviceMemory allocate(VkDeviceSize sizeBytes) {
    const VkMemoryAllocateFlagsInfo flags{VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_FLAGS_INFO, nullptr,
                                          VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT};
    return make<VkDeviceMemory>(CALL(vkAllocateMemory), CALL(vkFreeMemory),
                                VkMemoryAllocateInfo{VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, &flags, sizeBytes});
  }

  void makeBuffer() {
    buffer_ = MAKE(Buffer, VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, nullptr, 0, sizeof(TourData),
                   VK_BUFFER_USAGE_TRANSFER_SRC_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT |
                       VK_BUFFER_USAGE_INDEX_BUFFER_BIT | VK_BUFFER_USAGE_INDIRECT_BUFFER_BIT |
                       VK_BUFFER_USAGE_UNIFORM_TEXEL_BUFFER_BIT | VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT);
    VkDeviceMemory memory = allocate(sizeof(TourData));
    CALL(vkBindBufferMemory)(device_, buffer_, memory, 0);
    void* mapping = nullptr;
    CALL(vkMapMemory)(device_, memory, 0, VK_WHOLE_SIZE, 0, &mapping);
    data_ = new (mapping) TourData;
    const VkBufferDeviceAddressInfo query{VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO, nullptr, buffer_};
    push_ = {CALL(vkGetBufferDeviceAddress).attempt(device_, &query), tour_.faults, tour_.samples};
    MAKE(BufferView, VK_STRUCTURE_TYPE_BUFFER_VIEW_CREATE_INFO, nullptr, 0, buffer_, VK_FORMAT_R32_UINT, 0, 4);

    const auto handle = reinterpret_cast<uint64_t>(buffer_);
    const VkDebugUtilsObjectNameInfoEXT name{VK_STRUCTURE_TYPE_DEBUG_UTILS_OBJECT_NAME_INFO_EXT, nullptr,
                                             VK_OBJECT_TYPE_BUFFER, handle, "data"};
    CALL(vkSetDebugUtilsObjectNameEXT)(device_, &name);
    VkPrivateDataSlot slot = MAKE(PrivateDataSlot, VK_STRUCTURE_TYPE_PRIVATE_DATA_SLOT_CREATE_INFO);
    CALL(vkSetPrivateData)(device_, VK_OBJECT_TYPE_BUFFER, handle, slot, 1);
  }

  // A row of floats, with a view.
  Image makeImage(uint32_t width, VkSampleCountFlagBits samples = VK_SAMPLE_COUNT_1_BIT) {
    Image image{.extent = {width, 1, 1}};
    image.handle = MAKE(Image, VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO, nullptr, 0, VK_IMAGE_TYPE_2D, image.format,
                        image.extent, 1, 1, samples, image.tiling,
                        VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT | VK_IMAGE_USAGE_SAMPLED_BIT |
                            VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT);
    VkMemoryRequirements needs{};
    CALL(vkGetImageMemoryRequirements)(device_, image.handle, &needs);
    CALL(vkBindImageMemory)(device_, image.handle, allocate(needs.size), 0);
    image.view = MAKE(ImageView, VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO, nullptr, 0, image.handle, image.type,
                      image.format, {}, kWholeImage);
    return image;
  }

  void makeImages() {
    terms_ = makeImage(2);
    blitted_ = makeImage(1);
    multisampled_ = makeImage(1, VK_SAMPLE_COUNT_4_BIT);
    resolved_ = makeImage(1);
  }

  void makeSwapchain() {
    VkSurfaceKHR surface = make<VkSurfaceKHR>(
        CALL(vkCreateHeadlessSurfaceEXT), CALL(vkDestroySurfaceKHR),
        VkHeadlessSurfaceCreateInfoEXT{VK_STRUCTURE_TYPE_HEADLESS_SURFACE_CREATE_INFO_EXT}, instance_);
    std::array<VkImage, 2> images{};
    uint32_t count = images.size();
    const VkSwapchainCreateInfoKHR info{.sType = VK_STRUCTURE_TYPE_SWAPCHAIN_CREATE_INFO_KHR,
                                        .surface = surface,
                                        .minImageCount = count,
                                        .imageFormat = VK_FORMAT_B8G8R8A8_UNORM,
                                        .imageExtent = kOnePixel.extent,
                                        .imageArrayLayers = 1,
                                        .imageUsage = VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT,
                                        .preTransform = VK_SURFACE_TRANSFORM_IDENTITY_BIT_KHR,
                                        .compositeAlpha = VK_COMPOSITE_ALPHA_OPAQUE_BIT_KHR};
    swapchain_ = make<VkSwapchainKHR>(CALL(vkCreateSwapchainKHR), CALL(vkDestroySwapchainKHR), info);
    CALL(vkGetSwapchainImagesKHR)(device_, swapchain_, &count, images.data());
    acquired_ = MAKE(Semaphore, VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO);
    CALL(vkAcquireNextImageKHR)(device_, swapchain_, UINT64_MAX, acquired_, VkFence{}, &shownIndex_);
    shown_ = images.at(shownIndex_);
  }

  void makeDescriptors() {
    constexpr VkDescriptorType kType = VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER;
    VkSampler sampler = MAKE(Sampler, .sType = VK_STRUCTURE_TYPE_SAMPLER_CREATE_INFO, .mipLodBias = 0.1F);
    const VkDescriptorSetLayoutBinding binding{0, kType, 1, VK_SHADER_STAGE_ALL, &sampler};
    VkDescriptorSetLayout setLayout =
        MAKE(DescriptorSetLayout, VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO, nullptr, 0, 1, &binding);
    const VkPushConstantRange push{VK_SHADER_STAGE_ALL, 0, sizeof(TourPush)};
    layout_ = MAKE(PipelineLayout, VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO, nullptr, 0, 1, &setLayout, 1, &push);

    const VkDescriptorPoolSize size{kType, 1};
    const VkDescriptorSetAllocateInfo info{
        VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO, nullptr,
        MAKE(DescriptorPool, VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO, nullptr, 0, 1, 1, &size), 1, &setLayout};
    CALL(vkAllocateDescriptorSets)(device_, &info, &set_);
    const VkDescriptorUpdateTemplateEntry entry{0, 0, 1, kType};
    VkDescriptorUpdateTemplate update =
        MAKE(DescriptorUpdateTemplate, VK_STRUCTURE_TYPE_DESCRIPTOR_UPDATE_TEMPLATE_CREATE_INFO, nullptr, 0, 1, &entry,
             VK_DESCRIPTOR_UPDATE_TEMPLATE_TYPE_DESCRIPTOR_SET, setLayout);
    const VkDescriptorImageInfo image{sampler, terms_.view, kGeneral};
    CALL(vkUpdateDescriptorSetWithTemplate)(device_, set_, update, &image);
  }

  void makeRenderPass() {
    std::array<VkAttachmentDescription, 2> attachments{};
    attachments.fill({.format = resolved_.format,
                      .samples = VK_SAMPLE_COUNT_1_BIT,
                      .loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR,
                      .finalLayout = kGeneral});
    attachments[0].samples = VK_SAMPLE_COUNT_4_BIT;
    const VkAttachmentReference color{0, kGeneral};
    const VkAttachmentReference resolve{1, kGeneral};
    const VkSubpassDescription subpass{
        .colorAttachmentCount = 1, .pColorAttachments = &color, .pResolveAttachments = &resolve};
    renderPass_ =
        MAKE(RenderPass, VK_STRUCTURE_TYPE_RENDER_PASS_CREATE_INFO, nullptr, 0, 2, attachments.data(), 1, &subpass);
    const std::array views{multisampled_.view, resolved_.view};
    framebuffer_ =
        MAKE(Framebuffer, VK_STRUCTURE_TYPE_FRAMEBUFFER_CREATE_INFO, nullptr, 0, renderPass_, 2, views.data(), 1, 1, 1);
  }

  VkPipelineShaderStageCreateInfo makeStage(VkShaderStageFlagBits stage, const Spirv& code) {
    VkShaderModule module = MAKE(ShaderModule, VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO, nullptr, 0,
                                 code.size() * sizeof(uint32_t), code.data());
    return {VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO, nullptr, 0, stage, module, "main"};
  }

  void makePipelines() {
    VkPipelineCache cache = MAKE(PipelineCache, VK_STRUCTURE_TYPE_PIPELINE_CACHE_CREATE_INFO);
    const VkComputePipelineCreateInfo compute{VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO, nullptr, 0,
                                              makeStage(VK_SHADER_STAGE_COMPUTE_BIT, tour_.compute), layout_};
    CALL(vkCreateComputePipelines)(device_, cache, 1, &compute, tour_.allocator, &computePipeline_);
    own(computePipeline_, CALL(vkDestroyPipeline), device_);
    makeGraphicsPipeline(cache);
    VkPipelineCache merged = MAKE(PipelineCache, VK_STRUCTURE_TYPE_PIPELINE_CACHE_CREATE_INFO);
    CALL(vkMergePipelineCaches)(device_, merged, 1, &cache);
  }

  void makeGraphicsPipeline(VkPipelineCache cache) {
    const std::array stages{makeStage(VK_SHADER_STAGE_VERTEX_BIT, tour_.vertex),
                            makeStage(VK_SHADER_STAGE_FRAGMENT_BIT, tour_.fragment)};
    const VkPipelineVertexInputStateCreateInfo input{VK_STRUCTURE_TYPE_PIPELINE_VERTEX_INPUT_STATE_CREATE_INFO};
    const VkPipelineInputAssemblyStateCreateInfo assembly{VK_STRUCTURE_TYPE_PIPELINE_INPUT_ASSEMBLY_STATE_CREATE_INFO,
                                                          nullptr, 0, VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST};
    const VkViewport whole{0, 0, 1, 1, 0.1F, 0.7F};
    const VkPipelineViewportStateCreateInfo viewport{
        VK_STRUCTURE_TYPE_PIPELINE_VIEWPORT_STATE_CREATE_INFO, nullptr, 0, 1, &whole, 1, &kOnePixel};
    const VkPipelineRasterizationStateCreateInfo raster{
        .sType = VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_STATE_CREATE_INFO, .lineWidth = 1};
    const VkPipelineMultisampleStateCreateInfo samples{VK_STRUCTURE_TYPE_PIPELINE_MULTISAMPLE_STATE_CREATE_INFO,
                                                       nullptr, 0, VK_SAMPLE_COUNT_4_BIT};
    const VkPipelineColorBlendAttachmentState blend{.colorWriteMask = VK_COLOR_COMPONENT_R_BIT};
    const VkPipelineColorBlendStateCreateInfo blending{
        .sType = VK_STRUCTURE_TYPE_PIPELINE_COLOR_BLEND_STATE_CREATE_INFO,
        .attachmentCount = 1,
        .pAttachments = &blend};
    const VkGraphicsPipelineCreateInfo info{.sType = VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_CREATE_INFO,
                                            .stageCount = 2,
                                            .pStages = stages.data(),
                                            .pVertexInputState = &input,
                                            .pInputAssemblyState = &assembly,
                                            .pViewportState = &viewport,
                                            .pRasterizationState = &raster,
                                            .pMultisampleState = &samples,
                                            .pColorBlendState = &blending,
                                            .layout = layout_,
                                            .renderPass = renderPass_};
    CALL(vkCreateGraphicsPipelines)(device_, cache, 1, &info, tour_.allocator, &graphicsPipeline_);
    own(graphicsPipeline_, CALL(vkDestroyPipeline), device_);
  }

  // Orders everything, and changes the layout of an image if one is given.
  void barrier(VkCommandBuffer commands, VkImage image = VK_NULL_HANDLE, VkImageLayout from = VK_IMAGE_LAYOUT_UNDEFINED,
               VkImageLayout to = kGeneral) const {
    constexpr VkPipelineStageFlags kAll = VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;
    constexpr VkAccessFlags kAny = VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT;
    const VkMemoryBarrier memory{VK_STRUCTURE_TYPE_MEMORY_BARRIER, nullptr, kAny, kAny};
    const VkImageMemoryBarrier change{
        VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER, nullptr, kAny, kAny, from, to, 0, 0, image, kWholeImage};
    CALL(vkCmdPipelineBarrier)(commands, kAll, kAll | VK_PIPELINE_STAGE_HOST_BIT, 0, 1, &memory, 0, nullptr,
                               image != VK_NULL_HANDLE ? 1 : 0, &change);
  }

  void recordTransfers(VkCommandBuffer commands) const {
    for (VkImage image : {terms_.handle, blitted_.handle, shown_}) barrier(commands, image);
    const VkBufferImageCopy terms{offsetof(TourData, terms), 0, 0, kOnlyLayer, {}, terms_.extent};
    CALL(vkCmdCopyBufferToImage)(commands, buffer_, terms_.handle, kGeneral, 1, &terms);
    barrier(commands);
    const VkImageBlit halve{kOnlyLayer, {{}, {2, 1, 1}}, kOnlyLayer, {{}, {1, 1, 1}}};
    CALL(vkCmdBlitImage)(commands, terms_.handle, kGeneral, blitted_.handle, kGeneral, 1, &halve, VK_FILTER_LINEAR);
    const VkClearColorValue grey{{0.2001F, 0.2001F, 0.2001F, 0.2001F}};
    CALL(vkCmdClearColorImage)(commands, shown_, kGeneral, &grey, 1, &kWholeImage);
  }

  void recordDispatch(VkCommandBuffer commands) const {
    constexpr VkPipelineBindPoint kCompute = VK_PIPELINE_BIND_POINT_COMPUTE;
    CALL(vkCmdBindPipeline)(commands, kCompute, computePipeline_);
    CALL(vkCmdBindDescriptorSets)(commands, kCompute, layout_, 0, 1, &set_, 0, nullptr);
    CALL(vkCmdPushConstants)(commands, layout_, VK_SHADER_STAGE_ALL, 0, sizeof(push_), &push_);
    CALL(vkCmdDispatchIndirect)(commands, buffer_, offsetof(TourData, dispatch));
  }

  void recordDraw(VkCommandBuffer commands) {
    VkQueryPool queries =
        MAKE(QueryPool, VK_STRUCTURE_TYPE_QUERY_POOL_CREATE_INFO, nullptr, 0, VK_QUERY_TYPE_OCCLUSION, 1);
    CALL(vkCmdResetQueryPool)(commands, queries, 0, 1);
    const std::array<VkClearValue, 2> clears{};
    const VkRenderPassBeginInfo begin{
        VK_STRUCTURE_TYPE_RENDER_PASS_BEGIN_INFO, nullptr, renderPass_, framebuffer_, kOnePixel, 2, clears.data()};
    CALL(vkCmdBeginRenderPass)(commands, &begin, VK_SUBPASS_CONTENTS_INLINE);
    CALL(vkCmdBindPipeline)(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, graphicsPipeline_);
    CALL(vkCmdPushConstants)(commands, layout_, VK_SHADER_STAGE_ALL, 0, sizeof(push_), &push_);
    CALL(vkCmdBindIndexBuffer)(commands, buffer_, offsetof(TourData, indices), VK_INDEX_TYPE_UINT32);
    CALL(vkCmdBeginQuery)(commands, queries, 0, VK_QUERY_CONTROL_PRECISE_BIT);
    CALL(vkCmdDrawIndexedIndirect)(commands, buffer_, offsetof(TourData, draw), 1, 0);
    CALL(vkCmdEndQuery)(commands, queries, 0);
    CALL(vkCmdEndRenderPass)(commands);
    CALL(vkCmdCopyQueryPoolResults)(commands, queries, 0, 1, buffer_, offsetof(TourResults, passedSamples), 0,
                                    VK_QUERY_RESULT_WAIT_BIT);
  }

  VkCommandBuffer begin(VkCommandPool pool, VkCommandBufferLevel level) const {
    const VkCommandBufferAllocateInfo info{VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, nullptr, pool, level, 1};
    VkCommandBuffer commands = VK_NULL_HANDLE;
    CALL(vkAllocateCommandBuffers)(device_, &info, &commands);
    const VkCommandBufferInheritanceInfo inheritance{VK_STRUCTURE_TYPE_COMMAND_BUFFER_INHERITANCE_INFO};
    const VkCommandBufferBeginInfo begin{VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO, nullptr, 0, &inheritance};
    CALL(vkBeginCommandBuffer)(commands, &begin);
    return commands;
  }

  VkCommandBuffer record() {
    VkCommandPool pool = MAKE(CommandPool, VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO);
    VkCommandBuffer secondary = begin(pool, VK_COMMAND_BUFFER_LEVEL_SECONDARY);
    recordDispatch(secondary);
    CALL(vkEndCommandBuffer)(secondary);

    VkCommandBuffer commands = begin(pool, VK_COMMAND_BUFFER_LEVEL_PRIMARY);
    const VkDebugUtilsLabelEXT label{VK_STRUCTURE_TYPE_DEBUG_UTILS_LABEL_EXT, nullptr, "a label that needs the heap"};
    CALL(vkCmdBeginDebugUtilsLabelEXT)(commands, &label);
    recordTransfers(commands);
    CALL(vkCmdExecuteCommands)(commands, 1, &secondary);
    recordDraw(commands);
    barrier(commands);
    for (const auto& [image, offsetBytes] : {std::pair{resolved_.handle, offsetof(TourResults, drawn)},
                                             {blitted_.handle, offsetof(TourResults, blitted)},
                                             {shown_, offsetof(TourResults, cleared)}}) {
      const VkBufferImageCopy texel{offsetBytes, 0, 0, kOnlyLayer, {}, {1, 1, 1}};
      CALL(vkCmdCopyImageToBuffer)(commands, image, kGeneral, buffer_, 1, &texel);
    }
    barrier(commands, shown_, kGeneral, VK_IMAGE_LAYOUT_PRESENT_SRC_KHR);
    CALL(vkCmdSetEvent)(commands, MAKE(Event, VK_STRUCTURE_TYPE_EVENT_CREATE_INFO), VK_PIPELINE_STAGE_TRANSFER_BIT);
    CALL(vkCmdEndDebugUtilsLabelEXT)(commands);
    CALL(vkEndCommandBuffer)(commands);
    return commands;
  }

  void submitAndPresent(VkCommandBuffer commands) {
    VkQueue queue = VK_NULL_HANDLE;
    CALL(vkGetDeviceQueue)(device_, 0, 0, &queue);
    VkSemaphore finished = MAKE(Semaphore, VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO);
    VkFence fence = MAKE(Fence, VK_STRUCTURE_TYPE_FENCE_CREATE_INFO);
    cleanUps_.emplace_back([this] { CALL(vkDeviceWaitIdle).attempt(device_); });
    const VkPipelineStageFlags stages = VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;
    const VkSubmitInfo submit{
        VK_STRUCTURE_TYPE_SUBMIT_INFO, nullptr, 1, &acquired_, &stages, 1, &commands, 1, &finished};
    CALL(vkQueueSubmit)(queue, 1, &submit, fence);
    CALL(vkWaitForFences)(device_, 1, &fence, VK_TRUE, UINT64_MAX);
    const VkPresentInfoKHR present{
        VK_STRUCTURE_TYPE_PRESENT_INFO_KHR, nullptr, 1, &finished, 1, &swapchain_, &shownIndex_};
    CALL(vkQueuePresentKHR)(queue, &present);
  }

  const Tour& tour_;
  std::vector<std::function<void()>> cleanUps_;
  VkInstance instance_ = VK_NULL_HANDLE;
  VkDevice device_ = VK_NULL_HANDLE;
  VkBuffer buffer_ = VK_NULL_HANDLE;
  TourData* data_ = nullptr;
  TourPush push_{};
  Image terms_;
  Image blitted_;
  Image multisampled_;
  Image resolved_;
  VkSwapchainKHR swapchain_ = VK_NULL_HANDLE;
  VkSemaphore acquired_ = VK_NULL_HANDLE;
  uint32_t shownIndex_ = 0;
  VkImage shown_ = VK_NULL_HANDLE;
  VkPipelineLayout layout_ = VK_NULL_HANDLE;
  VkDescriptorSet set_ = VK_NULL_HANDLE;
  VkRenderPass renderPass_ = VK_NULL_HANDLE;
  VkFramebuffer framebuffer_ = VK_NULL_HANDLE;
  VkPipeline computePipeline_ = VK_NULL_HANDLE;
  VkPipeline graphicsPipeline_ = VK_NULL_HANDLE;
};

}  // namespace

std::ostream& operator<<(std::ostream& out, const TourResults& results) {
  return out << std::hexfloat << results.computed << ' ' << results.drawn << ' ' << results.blitted << ' ' << std::hex
             << results.cleared << std::dec << std::defaultfloat << ' ' << results.passedSamples;
}

Tour::Tour() {
  const std::string push = "layout(push_constant) uniform Push { Floats data; bool faults; bool samples; };\n";
  compute = glsl(push + R"(layout(binding = 0) uniform sampler2D terms;
    void main() {
      data.v[0] = (samples ? textureLod(terms, vec2(0.25), 0).r : data.v[5]) + data.v[6];
      if (faults) data.v[100] = 0;
    })");
  vertex = glsl("void main() { gl_Position = vec4(ivec2(gl_VertexIndex & 1, gl_VertexIndex >> 1) * 4.1 - 1, 0.3, 1); }",
                {.fileName = "tour.vert"});
  fragment = glsl(push + "layout(location = 0) out float color; void main() { color = 0.25 + data.v[6]; }",
                  {.fileName = "tour.frag"});
}

TourResults Tour::run() const { return TourRun(*this).run(); }

PFN_vkGetInstanceProcAddr loadDriver() {
  const auto path = std::filesystem::path(testManifest()).replace_filename("libvulkan_scoria.so");
  void* library = dlopen(path.c_str(), RTLD_NOW);
  if (library == nullptr) throw std::runtime_error(dlerror());
  return reinterpret_cast<PFN_vkGetInstanceProcAddr>(dlsym(library, "vk_icdGetInstanceProcAddr"));
}

}  // namespace scoria::tests

#undef CALL
#undef MAKE
