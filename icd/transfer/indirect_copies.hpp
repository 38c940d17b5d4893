// Reads the parameters of the copies that a command takes from memory.
#pragma once

#include "icd/commands/executor.hpp"
#include "icd/device/device.hpp"

namespace scoria::icd {

// Calls run(parameters, index) for each copy in turn. Parameters that cannot be read end the command.
template <class Parameters, class Run>
void forEachIndirectCopy(const Executor& executor, std::string_view command, const VkStridedDeviceAddressRangeKHR& all,
                         uint32_t count, const Run& run) {
  BufferRange next = rangeAt(all);
  for (uint32_t index = 0; index < count && !executor.device().isLost(); ++index, next = next.after(all.stride)) {
    const std::optional<Parameters> parameters =
        executor.readIndirect<Parameters>(next, command, VK_PIPELINE_STAGE_2_COPY_INDIRECT_BIT_KHR);
    if (!parameters) return;
    run(*parameters, index);
  }
}

}  // namespace scoria::icd
