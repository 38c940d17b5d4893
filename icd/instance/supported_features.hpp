// The features that Scoria has.
#pragma once

#include "icd/features.hpp"

namespace scoria::icd {

inline constexpr Features kSupportedFeatures = [] {
  Features f;

  // Buffers and their addresses
  f.robustBufferAccess = true;
  f.robustBufferAccess2 = true;
  f.bufferDeviceAddress = true;
  f.bufferDeviceAddressCaptureReplay = true;
  f.bufferDeviceAddressEXT = true;
  f.bufferDeviceAddressCaptureReplayEXT = true;
  f.sparseBinding = true;
  f.sparseResidencyBuffer = true;
  f.sparseResidencyAliased = true;
  f.scalarBlockLayout = true;
  f.uniformBufferStandardLayout = true;
  f.variablePointers = true;
  f.variablePointersStorageBuffer = true;
  f.shaderUntypedPointers = true;

  // Descriptors
  f.descriptorIndexing = true;
  f.runtimeDescriptorArray = true;
  f.nullDescriptor = true;
  f.inlineUniformBlock = true;
  f.descriptorBindingInlineUniformBlockUpdateAfterBind = true;
  f.descriptorBindingUniformBufferUpdateAfterBind = true;
  f.descriptorBindingSampledImageUpdateAfterBind = true;
  f.descriptorBindingStorageImageUpdateAfterBind = true;
  f.descriptorBindingStorageBufferUpdateAfterBind = true;
  f.descriptorBindingUniformTexelBufferUpdateAfterBind = true;
  f.descriptorBindingStorageTexelBufferUpdateAfterBind = true;
  f.descriptorBindingUpdateUnusedWhilePending = true;
  f.descriptorBindingPartiallyBound = true;
  f.descriptorBindingVariableDescriptorCount = true;
  f.shaderUniformBufferArrayDynamicIndexing = true;
  f.shaderUniformBufferArrayNonUniformIndexing = true;
  f.shaderStorageBufferArrayDynamicIndexing = true;
  f.shaderStorageBufferArrayNonUniformIndexing = true;
  f.shaderSampledImageArrayDynamicIndexing = true;
  f.shaderSampledImageArrayNonUniformIndexing = true;
  f.shaderStorageImageArrayDynamicIndexing = true;
  f.shaderStorageImageArrayNonUniformIndexing = true;
  f.shaderUniformTexelBufferArrayDynamicIndexing = true;
  f.shaderUniformTexelBufferArrayNonUniformIndexing = true;
  f.shaderStorageTexelBufferArrayDynamicIndexing = true;
  f.shaderStorageTexelBufferArrayNonUniformIndexing = true;
  f.descriptorBuffer = true;
  f.descriptorBufferCaptureReplay = true;
  f.descriptorBufferImageLayoutIgnored = true;
  f.descriptorBufferPushDescriptors = true;

  // Images
  f.imageCubeArray = true;
  f.textureCompressionBC = true;
  f.robustImageAccess = true;
  f.robustImageAccess2 = true;
  f.samplerAnisotropy = true;
  f.samplerMirrorClampToEdge = true;
  f.separateDepthStencilLayouts = true;
  f.shaderImageGatherExtended = true;
  f.shaderStorageImageExtendedFormats = true;
  f.shaderStorageImageMultisample = true;
  f.shaderStorageImageReadWithoutFormat = true;
  f.shaderStorageImageWriteWithoutFormat = true;
  f.texelBufferAlignment = true;
  f.samplerFilterMinmax = true;
  f.shaderResourceMinLod = true;
  f.customBorderColors = true;
  f.customBorderColorWithoutFormat = true;
  f.nonSeamlessCubeMap = true;
  f.image2DViewOf3D = true;
  f.sampler2DViewOf3D = true;
  f.formatA4R4G4B4 = true;
  f.formatA4B4G4R4 = true;
  f.hostImageCopy = true;

  // Types and arithmetic
  f.shaderInt8 = true;
  f.shaderInt16 = true;
  f.shaderInt64 = true;
  f.shaderFloat16 = true;
  f.shaderFloat64 = true;
  f.storageBuffer8BitAccess = true;
  f.uniformAndStorageBuffer8BitAccess = true;
  f.storagePushConstant8 = true;
  f.storageBuffer16BitAccess = true;
  f.uniformAndStorageBuffer16BitAccess = true;
  f.storagePushConstant16 = true;
  f.shaderIntegerDotProduct = true;
  f.shaderFloatControls2 = true;
  f.shaderExpectAssume = true;

  // Atomics and the memory model
  f.vulkanMemoryModel = true;
  f.vulkanMemoryModelDeviceScope = true;
  f.vulkanMemoryModelAvailabilityVisibilityChains = true;
  f.shaderBufferInt64Atomics = true;
  f.shaderSharedInt64Atomics = true;
  f.shaderImageInt64Atomics = true;
  f.shaderBufferFloat16Atomics = true;
  f.shaderBufferFloat16AtomicAdd = true;
  f.shaderBufferFloat16AtomicMinMax = true;
  f.shaderBufferFloat32Atomics = true;
  f.shaderBufferFloat32AtomicAdd = true;
  f.shaderBufferFloat32AtomicMinMax = true;
  f.shaderBufferFloat64Atomics = true;
  f.shaderBufferFloat64AtomicAdd = true;
  f.shaderBufferFloat64AtomicMinMax = true;
  f.shaderSharedFloat16Atomics = true;
  f.shaderSharedFloat16AtomicAdd = true;
  f.shaderSharedFloat16AtomicMinMax = true;
  f.shaderSharedFloat32Atomics = true;
  f.shaderSharedFloat32AtomicAdd = true;
  f.shaderSharedFloat32AtomicMinMax = true;
  f.shaderSharedFloat64Atomics = true;
  f.shaderSharedFloat64AtomicAdd = true;
  f.shaderSharedFloat64AtomicMinMax = true;
  f.shaderImageFloat32Atomics = true;
  f.shaderImageFloat32AtomicAdd = true;
  f.shaderImageFloat32AtomicMinMax = true;

  // Workgroups and subgroups
  f.shaderZeroInitializeWorkgroupMemory = true;
  f.workgroupMemoryExplicitLayout = true;
  f.workgroupMemoryExplicitLayoutScalarBlockLayout = true;
  f.workgroupMemoryExplicitLayout8BitAccess = true;
  f.workgroupMemoryExplicitLayout16BitAccess = true;
  f.subgroupSizeControl = true;
  f.computeFullSubgroups = true;
  f.subgroupBroadcastDynamicId = true;
  f.shaderSubgroupExtendedTypes = true;
  f.shaderSubgroupUniformControlFlow = true;
  f.shaderSubgroupRotate = true;
  f.shaderSubgroupRotateClustered = true;
  f.shaderSubgroupClock = true;
  f.shaderDeviceClock = true;
  f.shaderRelaxedExtendedInstruction = true;
  f.shaderTerminateInvocation = true;

  // Rays
  f.accelerationStructure = true;
  f.accelerationStructureCaptureReplay = true;
  f.accelerationStructureHostCommands = true;
  f.accelerationStructureIndirectBuild = true;
  f.descriptorBindingAccelerationStructureUpdateAfterBind = true;
  f.rayQuery = true;
  f.rayTracingMaintenance1 = true;
  f.rayTracingPositionFetch = true;

  // Draws and their shaders
  f.fullDrawIndexUint32 = true;
  f.indexTypeUint8 = true;
  f.primitiveTopologyListRestart = true;
  f.multiDrawIndirect = true;
  f.drawIndirectFirstInstance = true;
  f.drawIndirectCount = true;
  f.shaderDrawParameters = true;
  f.vertexAttributeInstanceRateDivisor = true;
  f.vertexAttributeInstanceRateZeroDivisor = true;
  f.vertexPipelineStoresAndAtomics = true;
  f.fragmentStoresAndAtomics = true;
  f.shaderClipDistance = true;
  f.shaderCullDistance = true;
  f.shaderOutputLayer = true;
  f.shaderOutputViewportIndex = true;  // which can only be zero
  f.shaderDemoteToHelperInvocation = true;
  f.storageInputOutput16 = true;
  f.shaderInputAttachmentArrayDynamicIndexing = true;
  f.shaderInputAttachmentArrayNonUniformIndexing = true;

  // Rasterisation and output
  f.dynamicRendering = true;
  f.imagelessFramebuffer = true;
  f.multiview = true;
  f.extendedDynamicState = true;
  f.extendedDynamicState2 = true;
  f.depthClamp = true;
  f.depthClipEnable = true;
  f.depthBiasClamp = true;
  f.depthBounds = true;
  f.fillModeNonSolid = true;
  f.wideLines = true;
  f.largePoints = true;
  f.sampleRateShading = true;
  f.variableMultisampleRate = true;
  f.alphaToOne = true;
  f.independentBlend = true;
  f.dualSrcBlend = true;
  f.logicOp = true;
  f.occlusionQueryPrecise = true;

  // Ray tracing pipelines
  f.rayTracingPipeline = true;
  f.rayTracingPipelineShaderGroupHandleCaptureReplay = true;
  f.rayTracingPipelineShaderGroupHandleCaptureReplayMixed = true;
  f.rayTracingPipelineTraceRaysIndirect = true;
  f.rayTracingPipelineTraceRaysIndirect2 = true;
  f.rayTraversalPrimitiveCulling = true;
  f.pipelineLibraryGroupHandles = true;

  // Objects and commands
  f.maintenance4 = true;
  f.maintenance5 = true;
  f.maintenance6 = true;
  f.deviceAddressCommands = true;
  f.indirectMemoryCopy = true;
  f.indirectMemoryToImageCopy = true;
  f.globalPriorityQuery = true;
  f.privateData = true;
  f.pipelineCreationCacheControl = true;
  f.pipelineRobustness = true;
  f.timelineSemaphore = true;
  f.synchronization2 = true;
  f.hostQueryReset = true;
  f.pipelineStatisticsQuery = true;
  f.inheritedQueries = true;
  f.deviceFault = true;
  f.reportAddressBinding = true;
  return f;
}();

}  // namespace scoria::icd
