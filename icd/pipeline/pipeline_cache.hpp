// VkPipelineCache.
#pragma once

#include "runtime/cache/code_store.hpp"
#include "icd/device/device_child.hpp"

namespace scoria::icd {

class PipelineCache : public DeviceChild<PipelineCache, VkPipelineCache, VK_OBJECT_TYPE_PIPELINE_CACHE> {
 public:
  // Initial data from another driver, build or CPU is ignored.
  PipelineCache(Device& owner, const VkPipelineCacheCreateInfo& info);

  runtime::CodeStore code;
};

}  // namespace scoria::icd
