#include "icd/instance/properties.hpp"

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstring>

#include "host/build_id.hpp"
#include "host/cpu.hpp"
#include "icd/entry_points.hpp"
#include "icd/instance/descriptor_sizes.hpp"
#include "icd/instance/limits.hpp"
#include "icd/instance/physical_device.hpp"
#include "memory/backing.hpp"
#include "raster/target.hpp"
#include "rays/format.hpp"
#include "runtime/ray_pipeline/trace.hpp"
#include "scoria_version.hpp"

namespace scoria::icd {
namespace {

struct PropertyRow {
  VkStructureType structureType;
  size_t structureOffsetBytes;
  size_t flatOffsetBytes;
  size_t sizeBytes;
};

constexpr PropertyRow kPropertyRows[] = {
#include "compiler/llvm/digest.hpp"
#include "icd/properties.inc"
};

// An image has one layout in memory, so the host can copy it in any.
constexpr VkImageLayout kHostCopyLayouts[] = {
    VK_IMAGE_LAYOUT_GENERAL,
    VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL,
    VK_IMAGE_LAYOUT_DEPTH_STENCIL_ATTACHMENT_OPTIMAL,
    VK_IMAGE_LAYOUT_DEPTH_STENCIL_READ_ONLY_OPTIMAL,
    VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL,
    VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL,
    VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL,
    VK_IMAGE_LAYOUT_PREINITIALIZED,
    VK_IMAGE_LAYOUT_DEPTH_READ_ONLY_STENCIL_ATTACHMENT_OPTIMAL,
    VK_IMAGE_LAYOUT_DEPTH_ATTACHMENT_STENCIL_READ_ONLY_OPTIMAL,
    VK_IMAGE_LAYOUT_DEPTH_ATTACHMENT_OPTIMAL,
    VK_IMAGE_LAYOUT_DEPTH_READ_ONLY_OPTIMAL,
    VK_IMAGE_LAYOUT_STENCIL_ATTACHMENT_OPTIMAL,
    VK_IMAGE_LAYOUT_STENCIL_READ_ONLY_OPTIMAL,
    VK_IMAGE_LAYOUT_READ_ONLY_OPTIMAL,
    VK_IMAGE_LAYOUT_ATTACHMENT_OPTIMAL,
    VK_IMAGE_LAYOUT_PRESENT_SRC_KHR,
};

void listHostCopyLayouts(uint32_t& count, VkImageLayout* layouts) {
  OutArray out(&count, layouts);
  for (const VkImageLayout layout : kHostCopyLayouts) out.append(layout);
}

void deriveUuid(std::string_view text, std::span<uint8_t, VK_UUID_SIZE> uuid) {
  std::copy_n(compiler::digest(std::as_bytes(std::span(text))).begin(), uuid.size(), uuid.begin());
}

// Khronos has assigned Scoria neither a vendor nor a driver id, so both are zero.
void setIdentity(const settings::Settings& settings, Properties& p) {
  const std::string level(settings::nameOf(host::resolve(settings.cpu)));
  const std::string build(host::buildId());
  p.core.apiVersion = kApiVersion;
  p.core.driverVersion = VK_MAKE_API_VERSION(0, SCORIA_VERSION_MAJOR, SCORIA_VERSION_MINOR, SCORIA_VERSION_PATCH);
  p.core.deviceType = settings.isDiscrete ? VK_PHYSICAL_DEVICE_TYPE_DISCRETE_GPU : VK_PHYSICAL_DEVICE_TYPE_CPU;
  copyText("Scoria (" + level + ")", p.core.deviceName);
  copyText("Scoria", p.driverName);
  copyText(driverVersionText(), p.driverInfo);
  p.conformanceVersion = std::bit_cast<VkConformanceVersion>(settings.conformanceVersion);
  deriveUuid("Scoria", p.deviceUUID);
  deriveUuid(build, p.driverUUID);
  deriveUuid(build + level, p.core.pipelineCacheUUID);
}

void setRayPipelineProperties(Properties& p) {
  p.shaderGroupHandleSize = p.shaderGroupHandleCaptureReplaySize = sizeof(runtime::GroupHandle);
  p.shaderGroupBaseAlignment = kTableAlignmentBytes;
  p.shaderGroupHandleAlignment = kRecordAlignmentBytes;
  p.maxShaderGroupStride = kMaxRecordStrideBytes;
  p.maxRayRecursionDepth = runtime::kMaxRecursionDepth;
  p.maxRayDispatchInvocationCount = kMaxLaunchIds;
  p.maxRayHitAttributeSize = 32;
}

void setShaderProperties(const settings::Settings& settings, Properties& p) {
  // VK_SUBGROUP_FEATURE_ROTATE_BIT_KHR and its clustered form, which the oldest supported headers lack.
  constexpr VkSubgroupFeatureFlags kRotations = 0x200 | 0x400;
  p.subgroupSize =
      settings.subgroupSize != 0 ? settings.subgroupSize : host::capabilitiesOf(settings.cpu).registerLanes;
  p.minSubgroupSize = kMinSubgroupSize;
  p.maxSubgroupSize = kMaxSubgroupSize;
  p.maxComputeWorkgroupSubgroups = abi::kMaxWorkgroupInvocations / kMinSubgroupSize;
  p.requiredSubgroupSizeStages =
      VK_SHADER_STAGE_VERTEX_BIT | VK_SHADER_STAGE_FRAGMENT_BIT | VK_SHADER_STAGE_COMPUTE_BIT;
  p.subgroupSupportedStages = p.requiredSubgroupSizeStages | kRayStages;
  p.subgroupQuadOperationsInAllStages = VK_TRUE;
  p.subgroupSupportedOperations = VK_SUBGROUP_FEATURE_BASIC_BIT | VK_SUBGROUP_FEATURE_VOTE_BIT |
                                  VK_SUBGROUP_FEATURE_ARITHMETIC_BIT | VK_SUBGROUP_FEATURE_BALLOT_BIT |
                                  VK_SUBGROUP_FEATURE_SHUFFLE_BIT | VK_SUBGROUP_FEATURE_SHUFFLE_RELATIVE_BIT |
                                  VK_SUBGROUP_FEATURE_CLUSTERED_BIT | VK_SUBGROUP_FEATURE_QUAD_BIT | kRotations;

  p.denormBehaviorIndependence = p.roundingModeIndependence = VK_SHADER_FLOAT_CONTROLS_INDEPENDENCE_NONE;
  p.shaderSignedZeroInfNanPreserveFloat16 = p.shaderSignedZeroInfNanPreserveFloat32 =
      p.shaderSignedZeroInfNanPreserveFloat64 = VK_TRUE;
  p.shaderDenormPreserveFloat16 = p.shaderDenormPreserveFloat32 = p.shaderDenormPreserveFloat64 = VK_TRUE;
  p.shaderRoundingModeRTEFloat16 = p.shaderRoundingModeRTEFloat32 = p.shaderRoundingModeRTEFloat64 = VK_TRUE;
  p.shaderDenormFlushToZeroFloat16 = p.shaderDenormFlushToZeroFloat32 = p.shaderDenormFlushToZeroFloat64 = VK_TRUE;
  p.shaderRoundingModeRTZFloat16 = p.shaderRoundingModeRTZFloat32 = p.shaderRoundingModeRTZFloat64 = VK_TRUE;

  p.robustStorageBufferAccessSizeAlignment = p.robustUniformBufferAccessSizeAlignment = 1;
  p.defaultRobustnessStorageBuffers = p.defaultRobustnessUniformBuffers = p.defaultRobustnessVertexInputs =
      VK_PIPELINE_ROBUSTNESS_BUFFER_BEHAVIOR_DISABLED_EXT;
  p.defaultRobustnessImages = VK_PIPELINE_ROBUSTNESS_IMAGE_BEHAVIOR_DISABLED_EXT;
}

void setDescriptorSetProperties(Properties& p) {
  p.maxPerSetDescriptors = p.maxPerStageUpdateAfterBindResources = kMaxDescriptorsPerSet;
  p.maxPushDescriptors = kMaxPushDescriptors;
  p.maxUpdateAfterBindDescriptorsInAllPools = UINT32_MAX;
  p.robustBufferAccessUpdateAfterBind = VK_TRUE;
  p.maxPerStageDescriptorUpdateAfterBindSamplers = p.maxDescriptorSetUpdateAfterBindSamplers = kMaxDescriptors;
  p.maxPerStageDescriptorUpdateAfterBindUniformBuffers = p.maxDescriptorSetUpdateAfterBindUniformBuffers =
      p.maxPerStageDescriptorUpdateAfterBindStorageBuffers = p.maxDescriptorSetUpdateAfterBindStorageBuffers =
          kMaxDescriptors;
  p.maxPerStageDescriptorUpdateAfterBindSampledImages = p.maxDescriptorSetUpdateAfterBindSampledImages =
      p.maxPerStageDescriptorUpdateAfterBindStorageImages = p.maxDescriptorSetUpdateAfterBindStorageImages =
          kMaxDescriptors;
  p.maxPerStageDescriptorUpdateAfterBindInputAttachments = p.maxDescriptorSetUpdateAfterBindInputAttachments =
      kMaxDescriptors;
  p.maxDescriptorSetUpdateAfterBindUniformBuffersDynamic = p.maxDescriptorSetUpdateAfterBindStorageBuffersDynamic =
      kMaxDynamicBuffers;

  p.maxInlineUniformBlockSize = kMaxInlineBlockBytes;
  p.maxInlineUniformTotalSize = kMaxInlineBlockBytes * kMaxInlineBlocks;
  p.maxPerStageDescriptorInlineUniformBlocks = p.maxPerStageDescriptorUpdateAfterBindInlineUniformBlocks =
      p.maxDescriptorSetInlineUniformBlocks = p.maxDescriptorSetUpdateAfterBindInlineUniformBlocks = kMaxInlineBlocks;
}

void setDescriptorBufferProperties(Properties& p) {
  p.combinedImageSamplerDescriptorSingleArray = p.bufferlessPushDescriptors = VK_TRUE;
  p.descriptorBufferOffsetAlignment = kDescriptorAlignmentBytes;
  p.maxDescriptorBufferBindings = p.maxResourceDescriptorBufferBindings = p.maxSamplerDescriptorBufferBindings =
      p.maxEmbeddedImmutableSamplerBindings = abi::kMaxSets;
  p.maxEmbeddedImmutableSamplers = p.core.limits.maxSamplerAllocationCount;
  p.maxSamplerDescriptorBufferRange = p.maxResourceDescriptorBufferRange = UINT32_MAX;
  p.samplerDescriptorBufferAddressSpaceSize = p.resourceDescriptorBufferAddressSpaceSize =
      p.descriptorBufferAddressSpaceSize = kMaxAllocationBytes;

  p.bufferCaptureReplayDescriptorDataSize = sizeof(memory::DeviceAddress);
  p.imageCaptureReplayDescriptorDataSize = kImageCaptureBytes;
  p.imageViewCaptureReplayDescriptorDataSize = kImageViewCaptureBytes;
  p.samplerCaptureReplayDescriptorDataSize = kSamplerCaptureBytes;

  p.samplerDescriptorSize = descriptorBytes(VK_DESCRIPTOR_TYPE_SAMPLER);
  p.combinedImageSamplerDescriptorSize = descriptorBytes(VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER);
  p.sampledImageDescriptorSize = p.storageImageDescriptorSize = p.inputAttachmentDescriptorSize =
      p.uniformTexelBufferDescriptorSize = p.robustUniformTexelBufferDescriptorSize =
          p.storageTexelBufferDescriptorSize = p.robustStorageTexelBufferDescriptorSize =
              descriptorBytes(VK_DESCRIPTOR_TYPE_STORAGE_IMAGE);
  p.uniformBufferDescriptorSize = p.robustUniformBufferDescriptorSize = p.storageBufferDescriptorSize =
      p.robustStorageBufferDescriptorSize = descriptorBytes(VK_DESCRIPTOR_TYPE_STORAGE_BUFFER);
}

void setResourceProperties(Properties& p) {
  p.maxMemoryAllocationSize = p.maxBufferSize = kMaxAllocationBytes;
  p.core.sparseProperties.residencyNonResidentStrict = VK_TRUE;
  p.minImportedHostPointerAlignment = memory::kPageBytes;
  p.maxTimelineSemaphoreValueDifference = UINT64_MAX;
  p.filterMinmaxSingleComponentFormats = p.filterMinmaxImageComponentMapping = VK_TRUE;
  p.depthStencilSwizzleOneSupport = p.blockTexelViewCompatibleMultipleLayers = VK_TRUE;
  p.maxCombinedImageSamplerDescriptorCount = 1;
  p.maxCustomBorderColorSamplers = p.core.limits.maxSamplerAllocationCount;
  p.storageTexelBufferOffsetAlignmentBytes = p.uniformTexelBufferOffsetAlignmentBytes =
      p.core.limits.minTexelBufferOffsetAlignment;
  p.storageTexelBufferOffsetSingleTexelAlignment = p.uniformTexelBufferOffsetSingleTexelAlignment = VK_TRUE;
}

void setTransferProperties(Properties& p) {
  p.supportedQueues = VK_QUEUE_GRAPHICS_BIT | VK_QUEUE_COMPUTE_BIT | VK_QUEUE_TRANSFER_BIT;  // of indirect copies
  deriveUuid("Scoria's rows of texels", p.optimalTilingLayoutUUID);
  p.identicalMemoryTypeRequirements = VK_TRUE;
}

void setStructureProperties(Properties& p) {
  p.maxGeometryCount = rays::kMaxGeometries;
  p.maxInstanceCount = rays::kMaxInstances;
  p.maxPrimitiveCount = rays::kMaxPrimitives;
  p.maxPerStageDescriptorAccelerationStructures = p.maxPerStageDescriptorUpdateAfterBindAccelerationStructures =
      p.maxDescriptorSetAccelerationStructures = p.maxDescriptorSetUpdateAfterBindAccelerationStructures =
          kMaxDescriptors;
  p.minAccelerationStructureScratchOffsetAlignment = kScratchAlignmentBytes;
  p.accelerationStructureDescriptorSize = descriptorBytes(VK_DESCRIPTOR_TYPE_ACCELERATION_STRUCTURE_KHR);
  p.accelerationStructureCaptureReplayDescriptorDataSize = sizeof(memory::DeviceAddress);
}

void setGraphicsProperties(Properties& p) {
  p.maxVertexAttribDivisor = UINT32_MAX;
  p.supportsNonZeroFirstInstance = p.polygonModePointSize = VK_TRUE;
  p.earlyFragmentSampleMaskTestBeforeSampleCounting = p.earlyFragmentMultisampleCoverageAfterSampleCounting = VK_TRUE;
  p.maxMultiviewViewCount = raster::kMaxViews;
  p.maxMultiviewInstanceIndex = INT32_MAX;
  p.supportedStencilResolveModes = VK_RESOLVE_MODE_SAMPLE_ZERO_BIT | VK_RESOLVE_MODE_MIN_BIT | VK_RESOLVE_MODE_MAX_BIT;
  p.supportedDepthResolveModes = p.supportedStencilResolveModes | VK_RESOLVE_MODE_AVERAGE_BIT;
  p.independentResolve = p.independentResolveNone = VK_TRUE;
  p.framebufferIntegerColorSampleCounts = p.core.limits.framebufferColorSampleCounts;
  p.pointClippingBehavior = VK_POINT_CLIPPING_BEHAVIOR_ALL_CLIP_PLANES;
  p.quadDivergentImplicitLod = VK_TRUE;
}

}  // namespace

Properties makeProperties(const settings::Settings& settings) {
  Properties properties{};
  properties.core.limits = makeLimits(settings);
  setIdentity(settings, properties);
  setShaderProperties(settings, properties);
  setRayPipelineProperties(properties);
  setDescriptorSetProperties(properties);
  setDescriptorBufferProperties(properties);
  setResourceProperties(properties);
  setTransferProperties(properties);
  setStructureProperties(properties);
  setGraphicsProperties(properties);
  return properties;
}

std::string_view driverVersionText() { return SCORIA_VERSION; }

void entry::vkGetPhysicalDeviceProperties(VkPhysicalDevice physicalDevice, VkPhysicalDeviceProperties* properties) {
  *properties = PhysicalDevice::from(physicalDevice)->properties().core;
}

void entry::vkGetPhysicalDeviceProperties2(VkPhysicalDevice physicalDevice, VkPhysicalDeviceProperties2* properties) {
  const Properties& flat = PhysicalDevice::from(physicalDevice)->properties();
  properties->properties = flat.core;
  for (auto* link = static_cast<VkBaseOutStructure*>(properties->pNext); link != nullptr; link = link->pNext) {
    for (const PropertyRow& row : kPropertyRows) {
      if (row.structureType != link->sType) continue;
      std::memcpy(reinterpret_cast<std::byte*>(link) + row.structureOffsetBytes,
                  reinterpret_cast<const std::byte*>(&flat) + row.flatOffsetBytes, row.sizeBytes);
    }
  }
  if (auto* copies = findOut<VkPhysicalDeviceHostImageCopyProperties>(
          properties->pNext, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_HOST_IMAGE_COPY_PROPERTIES)) {
    listHostCopyLayouts(copies->copySrcLayoutCount, copies->pCopySrcLayouts);
    listHostCopyLayouts(copies->copyDstLayoutCount, copies->pCopyDstLayouts);
  }
}

}  // namespace scoria::icd
