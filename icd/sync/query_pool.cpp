#include "icd/sync/query_pool.hpp"

#include "icd/entry_points.hpp"

namespace scoria::icd {

VkResult entry::vkCreateQueryPool(VkDevice device, const VkQueryPoolCreateInfo* info,
                                  const VkAllocationCallbacks* callbacks, VkQueryPool* pool) {
  return create<QueryPool>(*Device::from(device), callbacks, pool, *info);
}

void entry::vkDestroyQueryPool(VkDevice /*device*/, VkQueryPool pool, const VkAllocationCallbacks* callbacks) {
  destroy<QueryPool>(pool, callbacks);
}

void entry::vkResetQueryPool(VkDevice /*device*/, VkQueryPool handle, uint32_t first, uint32_t count) {
  QueryPool& pool = *QueryPool::from(handle);
  const std::span<Query> queries = pool.range(pool, first, count);
  pool.device().progress().update([&] { std::ranges::fill(queries, Query{}); });
}

VkResult entry::vkGetQueryPoolResults(VkDevice /*device*/, VkQueryPool handle, uint32_t first, uint32_t count,
                                      size_t sizeBytes, void* data, VkDeviceSize stride, VkQueryResultFlags flags) {
  QueryPool& pool = *QueryPool::from(handle);
  const std::span<const Query> queries = pool.range(pool, first, count);
  const ResultFormat format = pool.format(flags, stride);
  if (format.sizeBytes(count) > sizeBytes) {
    throw Error(VK_ERROR_UNKNOWN, pool, "vkGetQueryPoolResults was given too little room for the results");
  }
  const VkResult result = pool.device().progress().wait(
      [&] {
        const bool ready = allAvailable(queries);
        for (const Query& query : queries) {
          if (query.available && query.clock) pool.device().progress().hostClock().join(*query.clock);
        }
        if (ready || !format.waits()) format.write(queries, static_cast<std::byte*>(data));
        return ready;
      },
      format.waits() ? UINT64_MAX : 0);
  return result == VK_TIMEOUT ? VK_NOT_READY : result;
}

}  // namespace scoria::icd
