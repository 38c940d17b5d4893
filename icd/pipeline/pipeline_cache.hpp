// VkPipelineCache.
#pragma once

#include "icd/cache/code_store.hpp"
#include "icd/device/device_child.hpp"

namespace scoria::icd {

class PipelineCache : public DeviceChild<PipelineCache, VkPipelineCache, VK_OBJECT_TYPE_PIPELINE_CACHE> {
 public:
  // Initial data from another driver, build or CPU is ignored.
  PipelineCache(Device& owner, const VkPipelineCacheCreateInfo& info);

  CodeStore code;
};

}  // namespace scoria::icd
