#include "icd/pipeline/pipeline_cache.hpp"

#include <algorithm>
#include <cstring>

#include "icd/device/device.hpp"
#include "icd/entry_points.hpp"
#include "icd/instance/physical_device.hpp"

namespace scoria::icd {
namespace {

using CacheHeader = VkPipelineCacheHeaderVersionOne;

CacheHeader cacheHeaderOf(const Device& device) {
  const VkPhysicalDeviceProperties& properties = device.physicalDevice().properties().core;
  CacheHeader header{sizeof(CacheHeader), VK_PIPELINE_CACHE_HEADER_VERSION_ONE, properties.vendorID,
                     properties.deviceID};
  std::ranges::copy(properties.pipelineCacheUUID, header.pipelineCacheUUID);
  return header;
}

}  // namespace

PipelineCache::PipelineCache(Device& owner, const VkPipelineCacheCreateInfo& info) : DeviceChild(owner) {
  const std::span data(static_cast<const std::byte*>(info.pInitialData), info.initialDataSize);
  const CacheHeader header = cacheHeaderOf(owner);
  if (data.size() >= sizeof(header) && std::memcmp(data.data(), &header, sizeof(header)) == 0) {
    code->deserialize(data.subspan(sizeof(header)));
  }
}

VkResult entry::vkCreatePipelineCache(VkDevice device, const VkPipelineCacheCreateInfo* info,
                                      const VkAllocationCallbacks* callbacks, VkPipelineCache* cache) {
  return create<PipelineCache>(*Device::from(device), callbacks, cache, *info);
}

void entry::vkDestroyPipelineCache(VkDevice /*device*/, VkPipelineCache cache, const VkAllocationCallbacks* callbacks) {
  destroy<PipelineCache>(cache, callbacks);
}

VkResult entry::vkGetPipelineCacheData(VkDevice device, VkPipelineCache cache, size_t* sizeBytes, void* data) {
  runtime::CodeStore& code = *PipelineCache::from(cache)->code;
  if (data == nullptr) {
    *sizeBytes = sizeof(CacheHeader) + code.serializedBytes();
    return VK_SUCCESS;
  }
  const std::span out(static_cast<std::byte*>(data), std::exchange(*sizeBytes, 0));
  if (out.size() < sizeof(CacheHeader)) return VK_INCOMPLETE;
  const CacheHeader header = cacheHeaderOf(*Device::from(device));
  std::memcpy(out.data(), &header, sizeof(header));
  const runtime::CodeStore::Written written = code.serialize(out.subspan(sizeof(header)));
  *sizeBytes = sizeof(header) + written.sizeBytes;
  return written.complete ? VK_SUCCESS : VK_INCOMPLETE;
}

VkResult entry::vkMergePipelineCaches(VkDevice /*device*/, VkPipelineCache destination, uint32_t count,
                                      const VkPipelineCache* sources) {
  for (VkPipelineCache source : std::span(sources, count)) {
    PipelineCache::from(destination)->code->merge(*PipelineCache::from(source)->code);
  }
  return VK_SUCCESS;
}

}  // namespace scoria::icd
