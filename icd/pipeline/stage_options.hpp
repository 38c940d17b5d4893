// Turns a pipeline's create info, the device's features and the settings into the compiler's options.
#pragma once

#include "compiler/interface/options.hpp"
#include "icd/device/device.hpp"

namespace scoria::icd {

// `pipelineChain` is the pNext of the pipeline's create info. Throws Error.
compiler::Options stageOptions(const Device& device, abi::Stage which, const VkPipelineShaderStageCreateInfo& stage,
                               VkPipelineLayout layout, const void* pipelineChain);

}  // namespace scoria::icd
