// The commands that build and update acceleration structures, and the sizes that they need.
#include <algorithm>
#include <cstring>
#include <vector>

#include "host/float_mode.hpp"
#include "icd/base/error.hpp"
#include "icd/entry_points.hpp"
#include "icd/instance/limits.hpp"
#include "icd/rays/build_input.hpp"
#include "icd/rays/deferred_operation.hpp"
#include "icd/resources/acceleration_structure.hpp"
#include "rays/build/build.hpp"

namespace scoria::icd {
namespace {

using BuildInfo = VkAccelerationStructureBuildGeometryInfoKHR;
using BuildRange = VkAccelerationStructureBuildRangeInfoKHR;

const VkAccelerationStructureGeometryKHR& geometryOf(const BuildInfo& info, uint32_t index) {
  return info.pGeometries != nullptr ? info.pGeometries[index] : *info.ppGeometries[index];
}

rays::Content contentOf(const BuildInfo& info) {
  if (info.type == VK_ACCELERATION_STRUCTURE_TYPE_TOP_LEVEL_KHR) return rays::Content::Instances;
  const VkGeometryTypeKHR type = info.geometryCount != 0 ? geometryOf(info, 0).geometryType : VkGeometryTypeKHR{};
  return type == VK_GEOMETRY_TYPE_AABBS_KHR ? rays::Content::Boxes : rays::Content::Triangles;
}

// `geometries` has room for all of them. `ranges` is null for an indirect build.
void copyGeometries(const Object& caller, const BuildInfo& info, const BuildRange* ranges,
                    std::span<GeometryRequest> geometries) {
  const auto refuse = [&](const std::string& why) {
    throw Error(VK_ERROR_UNKNOWN, caller, "an acceleration structure cannot be built: " + why);
  };
  const rays::Content content = contentOf(info);
  if (info.geometryCount > (content == rays::Content::Instances ? 1 : rays::kMaxGeometries)) {
    refuse("it has too many geometries");
  }
  static_assert(VK_GEOMETRY_TYPE_AABBS_KHR == static_cast<int>(rays::Content::Boxes) &&
                VK_GEOMETRY_TYPE_INSTANCES_KHR == static_cast<int>(rays::Content::Instances));
  for (uint32_t index = 0; index < info.geometryCount; ++index) {
    const VkAccelerationStructureGeometryKHR& given = geometryOf(info, index);
    if (given.geometryType != static_cast<VkGeometryTypeKHR>(content)) {
      refuse("the type of geometry " + std::to_string(index) + " does not fit its level, or its first geometry");
    }
    if (content == rays::Content::Triangles && (ranges == nullptr || ranges[index].primitiveCount != 0)) {
      const image::Format* format = image::findFormat(given.geometry.triangles.vertexFormat);
      if (format == nullptr || !rays::isCornerFormat(*format)) {
        refuse("the vertex format of geometry " + std::to_string(index) + " is not supported");
      }
    }
    geometries[index] = {given, ranges != nullptr ? ranges[index] : BuildRange{}};
  }
}

// One build, apart from its geometries.
class StructureBuild {
 public:
  explicit StructureBuild(const BuildInfo& info)
      : content_(contentOf(info)),
        isUpdate_(info.mode == VK_BUILD_ACCELERATION_STRUCTURE_MODE_UPDATE_KHR),
        allowsUpdate_((info.flags & VK_BUILD_ACCELERATION_STRUCTURE_ALLOW_UPDATE_BIT_KHR) != 0),
        source_(AccelerationStructure::rangeOf(isUpdate_ ? info.srcAccelerationStructure : VK_NULL_HANDLE)),
        destination_(AccelerationStructure::rangeOf(info.dstAccelerationStructure)),
        scratch_{info.scratchData.deviceAddress} {}

  void run(const StructureAccess& access, std::span<const GeometryRequest> geometries) const {
    if (!isWithinLimits(access, geometries)) return;
    rays::Input input = gatherInput(access, content_, geometries);
    input.allowsUpdate = allowsUpdate_;
    const rays::BuildSizes sizes = sizesFor(content_, input.primitiveCount());
    isUpdate_ ? update(access, input) : build(access, input, sizes.structureBytes);
    if (!access.isOnHost()) spoilScratch(access, isUpdate_ ? sizes.updateScratchBytes : sizes.buildScratchBytes);
  }

 private:
  bool isWithinLimits(const StructureAccess& access, std::span<const GeometryRequest> geometries) const {
    uint64_t count = 0;
    for (const GeometryRequest& geometry : geometries) count += geometry.range.primitiveCount;
    const bool hasInstances = content_ == rays::Content::Instances;
    const uint32_t most = hasInstances ? rays::kMaxInstances : rays::kMaxPrimitives;
    if (count <= most) return true;
    access.report(
        diagnostics::FaultKind::OverLimit, destination_.address(),
        "the build has " + std::to_string(count) +
            (hasInstances ? " instances, but maxInstanceCount is " : " primitives, but maxPrimitiveCount is ") +
            std::to_string(most));
    return false;
  }

  // A destination that is smaller than the size which was asked for is a fault, even if this structure fits. If it does
  // not, it is left empty, so that one mistake gives one report.
  void build(const StructureAccess& access, const rays::Input& input, uint64_t askedBytes) const {
    if (destination_.sizeBytes < askedBytes) access.reportTooSmall(destination_, askedBytes);
    const rays::Input nothing{.content = content_};
    for (const rays::Input* attempt : {&input, &nothing}) {
      const rays::Draft draft(*attempt, access.device().workers());
      if (draft.sizeBytes() > destination_.sizeBytes) continue;
      const std::span<std::byte> bytes = access.writeStructure(destination_, draft.sizeBytes(), StructureUse::Built);
      if (!bytes.empty()) draft.write(bytes.data());
      return;
    }
  }

  void update(const StructureAccess& access, const rays::Input& input) const {
    const std::optional<rays::Structure> source = access.readStructure(source_, StructureUse::Built);
    if (!source) return;
    const rays::Header& header = source->header;
    const bool fits = canUpdate(header, input);
    if (!fits) {
      access.report(
          diagnostics::FaultKind::InvalidStructure, source_.address(),
          header.allowsUpdate == 0
              ? "the source of this update was not built with ALLOW_UPDATE"
              : "the source of this update was built from another type or number of geometries or primitives");
    }
    const std::span<std::byte> bytes = access.writeStructure(destination_, header.sizeBytes(), StructureUse::Built);
    if (bytes.empty()) return;
    if (bytes.data() != source->start) std::memmove(bytes.data(), source->start, bytes.size());
    if (fits) refit(bytes.data(), header, input, access.device().workers());
  }

  // As on a GPU, whatever the program keeps there is lost.
  void spoilScratch(const StructureAccess& access, uint64_t sizeBytes) const {
    constexpr std::byte kLeftOver{0xCD};
    const std::string detail = std::string(isUpdate_ ? "the update" : "the build") + " needs " +
                               std::to_string(sizeBytes) + " bytes of scratch memory at this address";
    std::ranges::fill(access.write({{scratch_, 0, sizeBytes}, StructureUse::Built, detail, kScratchAlignmentBytes}),
                      kLeftOver);
  }

  rays::Content content_;
  bool isUpdate_;
  bool allowsUpdate_;
  BufferRange source_;
  BufferRange destination_;
  memory::DeviceAddress scratch_;
};

// Gives each geometry its range. False if the build is to be skipped.
bool readBuildRanges(Executor& executor, std::string_view command, BufferRange place, uint32_t strideBytes,
                     std::span<const uint32_t> mostPrimitives, std::span<GeometryRequest> geometries) {
  for (size_t index = 0; index < geometries.size(); ++index, place.offsetBytes += strideBytes) {
    const std::optional<BuildRange> range =
        executor.readIndirect<BuildRange>(place, command, VK_PIPELINE_STAGE_2_ACCELERATION_STRUCTURE_BUILD_BIT_KHR);
    if (!range) return false;
    const std::string name = "the primitiveCount of geometry " + std::to_string(index);
    if (!executor.isWithinLimit({name, range->primitiveCount, "its ppMaxPrimitiveCounts", mostPrimitives[index]}, place,
                                command))
      return false;
    geometries[index].range = *range;
  }
  return true;
}

}  // namespace

void entry::vkGetAccelerationStructureBuildSizesKHR(VkDevice /*device*/, VkAccelerationStructureBuildTypeKHR /*type*/,
                                                    const BuildInfo* info, const uint32_t* mostPrimitives,
                                                    VkAccelerationStructureBuildSizesInfoKHR* answer) {
  uint64_t count = 0;
  for (uint32_t index = 0; index < info->geometryCount; ++index) count += mostPrimitives[index];
  const rays::BuildSizes sizes = sizesFor(contentOf(*info), count);
  answer->accelerationStructureSize = sizes.structureBytes;
  answer->buildScratchSize = sizes.buildScratchBytes;
  answer->updateScratchSize = sizes.updateScratchBytes;
}

// Each build is a command of its own, so the race check sees those of one call that share memory.
void entry::vkCmdBuildAccelerationStructuresKHR(VkCommandBuffer handle, uint32_t count, const BuildInfo* infos,
                                                const BuildRange* const* ranges) {
  CommandBuffer& commands = *CommandBuffer::from(handle);
  for (uint32_t i = 0; i < count; ++i) {
    const std::span<GeometryRequest> geometries = commands.make<GeometryRequest>(infos[i].geometryCount);
    copyGeometries(commands, infos[i], ranges[i], geometries);
    recordWithStructures(handle, "vkCmdBuildAccelerationStructuresKHR",
                         [build = StructureBuild(infos[i]), geometries](const StructureAccess& access) {
                           build.run(access, geometries);
                         });
  }
}

void entry::vkCmdBuildAccelerationStructuresIndirectKHR(VkCommandBuffer handle, uint32_t count, const BuildInfo* infos,
                                                        const VkDeviceAddress* addresses, const uint32_t* strides,
                                                        const uint32_t* const* mostPrimitives) {
  static constexpr std::string_view kCommand = "vkCmdBuildAccelerationStructuresIndirectKHR";
  CommandBuffer& commands = *CommandBuffer::from(handle);
  for (uint32_t i = 0; i < count; ++i) {
    const std::span<GeometryRequest> recorded = commands.make<GeometryRequest>(infos[i].geometryCount);
    copyGeometries(commands, infos[i], nullptr, recorded);
    const BufferRange place{memory::DeviceAddress{addresses[i]}, 0, sizeof(BuildRange)};
    commands.record([build = StructureBuild(infos[i]), recorded, place, strideBytes = strides[i],
                     most = commands.keep(mostPrimitives[i], recorded.size())](Executor& executor) {
      std::vector geometries(recorded.begin(), recorded.end());
      if (readBuildRanges(executor, kCommand, place, strideBytes, most, geometries)) {
        build.run(StructureAccess(executor, kCommand), geometries);
      }
    });
  }
}

VkResult entry::vkBuildAccelerationStructuresKHR(VkDevice handle, VkDeferredOperationKHR operation, uint32_t count,
                                                 const BuildInfo* infos, const BuildRange* const* ranges) {
  const host::ScopedFloatMode floatMode;
  const StructureAccess access(*Device::from(handle), "vkBuildAccelerationStructuresKHR");
  for (uint32_t i = 0; i < count; ++i) {
    std::vector<GeometryRequest> geometries(infos[i].geometryCount);
    copyGeometries(access.device(), infos[i], ranges[i], geometries);
    StructureBuild(infos[i]).run(access, geometries);
  }
  return doneAtOnce(operation);
}

}  // namespace scoria::icd
