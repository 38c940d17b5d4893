// A ray tracing pipeline together with its arguments and its binding tables.
#pragma once

#include <array>
#include <map>
#include <string>
#include <vector>

#include "tests/support/arguments.hpp"
#include "tests/support/kernel.hpp"
#include "tests/support/structures.hpp"

namespace scoria::tests {

// Adds the extensions and features for ray tracing pipelines. It must outlive the making of the device.
struct RayPipelineFeatures : RayFeatures {
  explicit RayPipelineFeatures(GpuOptions& options);

  VkPhysicalDeviceRayTracingPipelineFeaturesKHR pipelines{};
  VkPhysicalDeviceRayTracingMaintenance1FeaturesKHR maintenance{};
};

// An empty source is no shader.
struct HitGroup {
  std::string closest;
  std::string any;
  std::string intersection;
};

using GroupHandle = std::array<uint32_t, 8>;

class RayProgram;

// Sources are GLSL, in files such as "0.rgen" and "2.rchit" by their place in their table, or assembly that begins with
// OpCapability. The groups come in the order of these members.
struct RayShaders {
  std::string generation;
  std::vector<std::string> misses;
  std::vector<HitGroup> hits;
  std::vector<std::string> callables;
  std::vector<const RayProgram*> libraries;

  std::string prelude;  // one line, which goes at the start of each source's first
  Push push;
  std::vector<Binding> bindings;
  std::map<uint32_t, uint32_t> constants;
  uint32_t recursionDepth = 1;
  VkPipelineCreateFlags flags = 0;
  bool hasDynamicStackSize = false;
  std::vector<GroupHandle> replayed;  // for each of its own groups, or none
  VkPipelineCache cache = VK_NULL_HANDLE;
  VkDeferredOperationKHR operation = VK_NULL_HANDLE;
};

enum RayTable : uint8_t { kGenerationTable, kMissTable, kHitTable, kCallableTable };

class RayProgram {
 public:
  static constexpr uint32_t kRecordBytes = 64;

  // Each table is a buffer such as "hit table", with a record for each group of its kind. Throws VulkanError.
  RayProgram(Gpu& gpu, const RayShaders& shaders);
  ~RayProgram();
  RayProgram(const RayProgram&) = delete;
  RayProgram& operator=(const RayProgram&) = delete;

  VkPipeline pipeline() const { return pipeline_; }
  const std::vector<GroupHandle>& handles() const { return handles_; }

  // The words of a record: eight of the handle, and eight that begin as zeros.
  uint32_t* record(RayTable table, uint32_t index) const { return tables[table].data() + index * kRecordBytes / 4; }

  void bind(VkCommandBuffer commands) const;
  // Binds and traces.
  void trace(VkCommandBuffer commands, Groups size) const;
  // Traces and waits. Gives VK_SUCCESS or VK_ERROR_DEVICE_LOST.
  VkResult run(Groups size) const;

  std::array<Buffer, 4> tables;
  std::array<VkStridedDeviceAddressRegionKHR, 4> regions{};

 private:
  void createPipeline(const RayShaders& shaders);
  void createTables();

  Gpu& gpu_;
  Arguments arguments_;
  VkPipeline pipeline_ = VK_NULL_HANDLE;
  std::vector<RayTable> kinds_;  // by group
  std::vector<GroupHandle> handles_;
};

}  // namespace scoria::tests
