#include "icd/instance/limits.hpp"

#include "abi/dispatch.hpp"
#include "icd/instance/formats.hpp"
#include "raster/draw.hpp"

namespace scoria::icd {
namespace {

void setResourceLimits(VkPhysicalDeviceLimits& l) {
  l.maxUniformBufferRange = 1U << 30;
  l.maxStorageBufferRange = UINT32_MAX;
  l.maxPushConstantsSize = abi::kMaxPushConstantBytes;
  l.maxMemoryAllocationCount = UINT32_MAX;
  l.bufferImageGranularity = 1;
  l.sparseAddressSpaceSize = 8 * kMaxAllocationBytes;
  l.minMemoryMapAlignment = kBufferAlignmentBytes;
  l.minTexelBufferOffsetAlignment = 16;
  l.minUniformBufferOffsetAlignment = 16;
  l.minStorageBufferOffsetAlignment = 16;
  l.optimalBufferCopyOffsetAlignment = 1;
  l.optimalBufferCopyRowPitchAlignment = 1;
  l.nonCoherentAtomSize = kBufferAlignmentBytes;
}

// Each is as coarse as on some graphics card.
void setCardAlignments(VkPhysicalDeviceLimits& l) {
  l.bufferImageGranularity = 1024;
  l.minUniformBufferOffsetAlignment = l.nonCoherentAtomSize = kCardAlignmentBytes;
  l.minStorageBufferOffsetAlignment = l.minTexelBufferOffsetAlignment = 64;
  l.optimalBufferCopyOffsetAlignment = l.optimalBufferCopyRowPitchAlignment = 128;
}

void setImageLimits(VkPhysicalDeviceLimits& l) {
  l.maxImageDimension1D = kMaxImageSide;
  l.maxImageDimension2D = kMaxImageSide;
  l.maxImageDimension3D = kMaxVolumeSide;
  l.maxImageDimensionCube = kMaxImageSide;
  l.maxImageArrayLayers = kMaxImageLayers;
  l.maxTexelBufferElements = 1U << 27;
  l.maxSamplerAllocationCount = 1U << 16;
  l.subTexelPrecisionBits = 8;
  l.mipmapPrecisionBits = 8;
  l.maxSamplerLodBias = image::kMaxLodBias;
  l.maxSamplerAnisotropy = image::kMaxAnisotropy;
  l.minTexelOffset = l.minTexelGatherOffset = -32;
  l.maxTexelOffset = l.maxTexelGatherOffset = 31;
  l.sampledImageColorSampleCounts = l.sampledImageIntegerSampleCounts = l.sampledImageDepthSampleCounts =
      l.sampledImageStencilSampleCounts = l.storageImageSampleCounts = kSampleCounts;
}

void setDescriptorLimits(VkPhysicalDeviceLimits& l) {
  l.maxBoundDescriptorSets = abi::kMaxSets;
  l.maxPerStageDescriptorSamplers = l.maxDescriptorSetSamplers = kMaxDescriptors;
  l.maxPerStageDescriptorUniformBuffers = l.maxDescriptorSetUniformBuffers = kMaxDescriptors;
  l.maxPerStageDescriptorStorageBuffers = l.maxDescriptorSetStorageBuffers = kMaxDescriptors;
  l.maxPerStageDescriptorSampledImages = l.maxDescriptorSetSampledImages = kMaxDescriptors;
  l.maxPerStageDescriptorStorageImages = l.maxDescriptorSetStorageImages = kMaxDescriptors;
  l.maxPerStageDescriptorInputAttachments = l.maxDescriptorSetInputAttachments = kMaxDescriptors;
  l.maxPerStageResources = kMaxDescriptorsPerSet;
  l.maxDescriptorSetUniformBuffersDynamic = l.maxDescriptorSetStorageBuffersDynamic = kMaxDynamicBuffers;
}

void setComputeLimits(VkPhysicalDeviceLimits& l) {
  l.maxComputeSharedMemorySize = abi::kMaxSharedBytes;
  l.maxComputeWorkGroupInvocations = abi::kMaxWorkgroupInvocations;
  for (uint32_t& size : l.maxComputeWorkGroupSize) size = abi::kMaxWorkgroupInvocations;
  // The product of the three fits 64 bits.
  l.maxComputeWorkGroupCount[0] = INT32_MAX;
  l.maxComputeWorkGroupCount[1] = l.maxComputeWorkGroupCount[2] = UINT16_MAX;
  l.timestampComputeAndGraphics = VK_TRUE;
  l.timestampPeriod = 1;
  l.discreteQueuePriorities = 2;
}

void setGraphicsLimits(VkPhysicalDeviceLimits& l) {
  using namespace graphics;
  l.maxVertexInputAttributes = kMaxLocations;
  l.maxVertexInputBindings = kMaxVertexBindings;
  l.maxVertexInputAttributeOffset = 2047;
  l.maxVertexInputBindingStride = 2048;
  l.maxVertexOutputComponents = l.maxFragmentInputComponents = 4 * kMaxLocations;
  l.maxClipDistances = l.maxCullDistances = l.maxCombinedClipAndCullDistances = kMaxDistances;
  l.maxFragmentOutputAttachments = l.maxColorAttachments = kMaxColorAttachments;
  l.maxFragmentCombinedOutputResources = kMaxDescriptors;
  l.maxFragmentDualSrcAttachments = l.maxViewports = l.maxSampleMaskWords = 1;
  l.maxDrawIndexedIndexValue = l.maxDrawIndirectCount = UINT32_MAX;
  l.subPixelPrecisionBits = l.viewportSubPixelBits = l.subPixelInterpolationOffsetBits = kSubpixelBits;
  l.minInterpolationOffset = -2;
  l.maxInterpolationOffset = 2;
  l.maxFramebufferWidth = l.maxFramebufferHeight = l.maxViewportDimensions[0] = l.maxViewportDimensions[1] =
      raster::kMaxTargetSide;
  l.maxFramebufferLayers = kMaxImageLayers;
  l.viewportBoundsRange[0] = -2 * raster::kMaxTargetSide;
  l.viewportBoundsRange[1] = 2 * raster::kMaxTargetSide - 1;
  l.framebufferColorSampleCounts = l.framebufferDepthSampleCounts = l.framebufferStencilSampleCounts =
      l.framebufferNoAttachmentsSampleCounts = kSampleCounts;
  l.pointSizeRange[0] = l.lineWidthRange[0] = 1;
  l.pointSizeRange[1] = l.lineWidthRange[1] = raster::kMaxPointSize;
  l.pointSizeGranularity = l.lineWidthGranularity = 2.0F / kSubpixels;
  l.strictLines = l.standardSampleLocations = VK_TRUE;
}

}  // namespace

VkPhysicalDeviceLimits makeLimits(const settings::Settings& settings) {
  VkPhysicalDeviceLimits limits{};
  setResourceLimits(limits);
  if (settings.isDiscrete) setCardAlignments(limits);
  setImageLimits(limits);
  setDescriptorLimits(limits);
  setComputeLimits(limits);
  setGraphicsLimits(limits);
  return limits;
}

}  // namespace scoria::icd
