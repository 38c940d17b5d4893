// VkPipelineCache.
#pragma once

#include "icd/device/device_child.hpp"
#include "runtime/cache/code_store.hpp"

namespace scoria::icd {

class PipelineCache : public DeviceChild<PipelineCache, VkPipelineCache, VK_OBJECT_TYPE_PIPELINE_CACHE> {
 public:
  // Initial data from another driver, build or CPU is ignored.
  PipelineCache(Device& owner, const VkPipelineCacheCreateInfo& info);

  const std::shared_ptr<runtime::CodeStore> code = std::make_shared<runtime::CodeStore>();
};

}  // namespace scoria::icd
