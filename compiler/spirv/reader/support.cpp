#include "compiler/spirv/reader/support.hpp"

#include <algorithm>
#include <string_view>

#include "compiler/interface/options.hpp"
#include "compiler/spirv/reader/tools.hpp"

namespace scoria::compiler::spirv {
namespace {

using enum spv::Capability;

// clang-format off
constexpr spv::Capability kCapabilities[] = {
    Matrix, Shader, DeviceGroup, ShaderClockKHR, VulkanMemoryModel, VulkanMemoryModelDeviceScope,
    // Types
    Float16, Float64, Int8, Int16, Int64, StorageBuffer16BitAccess, UniformAndStorageBuffer16BitAccess,
    StoragePushConstant16, StorageInputOutput16, StorageBuffer8BitAccess, UniformAndStorageBuffer8BitAccess,
    StoragePushConstant8,
    // Arithmetic
    DenormPreserve, DenormFlushToZero, SignedZeroInfNanPreserve, RoundingModeRTE, RoundingModeRTZ, DotProduct,
    DotProductInputAll, DotProductInput4x8Bit, DotProductInput4x8BitPacked, ExpectAssumeKHR, FloatControls2,
    // Pointers
    PhysicalStorageBufferAddresses, VariablePointers, VariablePointersStorageBuffer, WorkgroupMemoryExplicitLayoutKHR,
    WorkgroupMemoryExplicitLayout8BitAccessKHR, WorkgroupMemoryExplicitLayout16BitAccessKHR, UntypedPointersKHR,
    // Atomics
    Int64Atomics, AtomicFloat16AddEXT, AtomicFloat32AddEXT, AtomicFloat64AddEXT, AtomicFloat16MinMaxEXT,
    AtomicFloat32MinMaxEXT, AtomicFloat64MinMaxEXT,
    // Subgroups
    GroupNonUniform, GroupNonUniformVote, GroupNonUniformArithmetic, GroupNonUniformBallot, GroupNonUniformShuffle,
    GroupNonUniformShuffleRelative, GroupNonUniformClustered, GroupNonUniformQuad, GroupNonUniformRotateKHR,
    SubgroupBallotKHR, SubgroupVoteKHR,
    // Arrays of descriptors
    ShaderNonUniform, RuntimeDescriptorArray, UniformBufferArrayDynamicIndexing, SampledImageArrayDynamicIndexing,
    StorageBufferArrayDynamicIndexing, StorageImageArrayDynamicIndexing, UniformTexelBufferArrayDynamicIndexing,
    StorageTexelBufferArrayDynamicIndexing, UniformBufferArrayNonUniformIndexing, SampledImageArrayNonUniformIndexing,
    StorageBufferArrayNonUniformIndexing, StorageImageArrayNonUniformIndexing,
    UniformTexelBufferArrayNonUniformIndexing, StorageTexelBufferArrayNonUniformIndexing,
    // Images
    Sampled1D, Image1D, SampledBuffer, ImageBuffer, SampledCubeArray, ImageCubeArray, ImageQuery, ImageGatherExtended,
    StorageImageMultisample, ImageMSArray, StorageImageExtendedFormats, StorageImageReadWithoutFormat,
    StorageImageWriteWithoutFormat, Int64ImageEXT, MinLod,
    // Ray queries
    RayQueryKHR, RayTraversalPrimitiveCullingKHR, RayQueryPositionFetchKHR,
    // Vertex and fragment shaders
    ClipDistance, CullDistance, SampleRateShading, InputAttachment, InputAttachmentArrayDynamicIndexing,
    InputAttachmentArrayNonUniformIndexing, DerivativeControl, InterpolationFunction, MultiView, DrawParameters,
    DemoteToHelperInvocation, ShaderLayer, ShaderViewportIndex, ShaderViewportIndexLayerEXT,
    // Ray tracing pipelines
    RayTracingKHR, RayTracingPositionFetchKHR, RayCullMaskKHR,
    // For entry points of other stages, which may share a module with those that are compiled
    Geometry, GeometryPointSize, Tessellation, TessellationPointSize, MultiViewport,
};
// clang-format on

constexpr std::string_view kExtensions[] = {
    "SPV_EXT_demote_to_helper_invocation",
    "SPV_EXT_descriptor_indexing",
    "SPV_EXT_physical_storage_buffer",
    "SPV_EXT_shader_atomic_float16_add",
    "SPV_EXT_shader_atomic_float_add",
    "SPV_EXT_shader_atomic_float_min_max",
    "SPV_EXT_shader_image_int64",
    "SPV_EXT_shader_viewport_index_layer",
    "SPV_GOOGLE_decorate_string",
    "SPV_GOOGLE_hlsl_functionality1",
    "SPV_GOOGLE_user_type",
    "SPV_KHR_16bit_storage",
    "SPV_KHR_8bit_storage",
    "SPV_KHR_device_group",
    "SPV_KHR_expect_assume",
    "SPV_KHR_float_controls",
    "SPV_KHR_float_controls2",
    "SPV_KHR_integer_dot_product",
    "SPV_KHR_multiview",
    "SPV_KHR_no_integer_wrap_decoration",
    "SPV_KHR_non_semantic_info",
    "SPV_KHR_physical_storage_buffer",
    "SPV_KHR_ray_cull_mask",
    "SPV_KHR_ray_query",
    "SPV_KHR_ray_tracing",
    "SPV_KHR_ray_tracing_position_fetch",
    "SPV_KHR_relaxed_extended_instruction",
    "SPV_KHR_shader_ballot",
    "SPV_KHR_shader_clock",
    "SPV_KHR_shader_draw_parameters",
    "SPV_KHR_storage_buffer_storage_class",
    "SPV_KHR_subgroup_rotate",
    "SPV_KHR_subgroup_uniform_control_flow",
    "SPV_KHR_subgroup_vote",
    "SPV_KHR_terminate_invocation",
    "SPV_KHR_untyped_pointers",
    "SPV_KHR_variable_pointers",
    "SPV_KHR_vulkan_memory_model",
    "SPV_KHR_workgroup_memory_explicit_layout",
};

bool isSupported(const Module& module, const Instruction& instruction) {
  switch (instruction.op()) {
    case spv::Op::OpCapability: return std::ranges::count(kCapabilities, instruction.as<spv::Capability>(0)) != 0;
    case spv::Op::OpExtension: return std::ranges::count(kExtensions, instruction.string(0)) != 0;
    case spv::Op::OpExtInstImport: return module.instructionSet(instruction.result()) != InstructionSet::Unknown;
    default: return true;
  }
}

}  // namespace

void checkSupport(const Module& module) {
  const uint32_t major = module.words()[1] >> 16;
  const uint32_t minor = module.words()[1] >> 8 & 0xFF;
  if (major != 1 || minor > 6) {
    throw CompileError("unsupported SPIR-V: version " + std::to_string(major) + "." + std::to_string(minor) +
                       " is not one of 1.0 to 1.6");
  }
  for (const Instruction& instruction : module.globals()) {
    if (!isSupported(module, instruction)) rejectUnsupported(module, instruction);
  }
}

}  // namespace scoria::compiler::spirv
