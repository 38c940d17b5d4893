// The shaders of a ray tracing pipeline, and the groups that binding tables name them by.
#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <unordered_map>
#include <vector>

#include "runtime/program.hpp"

namespace scoria::runtime {

inline constexpr uint32_t kNoShader = ~0U;

// There is a binding table for each.
enum class GroupKind : uint8_t { RayGeneration, Miss, Hit, Callable };
inline constexpr size_t kGroupKindCount = 4;

constexpr std::string_view nameOf(GroupKind kind) {
  return std::array{"ray-generation", "miss", "hit", "callable"}[static_cast<size_t>(kind)];
}

// It holds no address: a trace looks it up among its pipeline's. Traces store these bytes, so the layout is fixed.
struct GroupHandle {
  static constexpr uint32_t kTag = 0x31524353;  // "SCR1"

  bool operator==(const GroupHandle&) const = default;

  uint32_t tag = 0;
  uint32_t kind = 0;
  uint64_t pipeline = 0;  // a number that no other pipeline of the device has, unless that is a replay
  uint64_t group = 0;     // its place in that pipeline
  uint64_t shaders = 0;   // a digest, which keeps a replayed handle apart from a new one with the same numbers
};

struct ShaderGroup {
  GroupKind kind() const { return static_cast<GroupKind>(handle.kind); }

  GroupHandle handle;
  uint32_t general = kNoShader;  // these four are places among the pipeline's shaders
  uint32_t closestHit = kNoShader;
  uint32_t anyHit = kNoShader;
  uint32_t intersection = kNoShader;
};

// What the shader would take of a GPU's stack, were it as Scoria says. Its real frame is elsewhere.
uint64_t stackBytesOf(const Program& shader);

class ShaderGroups {
 public:
  // The groups name only shaders that there are, of the right stages, and these all have the same lanes.
  ShaderGroups(std::vector<std::shared_ptr<const Program>> shaders, std::vector<ShaderGroup> groups);

  const Program& shader(uint32_t index) const { return *shaders_[index]; }
  std::span<const ShaderGroup> groups() const { return groups_; }

  // Null if it is none of this pipeline's.
  const ShaderGroup* find(const GroupHandle& handle) const;

  uint32_t mostPassedWords() const { return mostPassedWords_; }
  uint32_t mostAttributeWords() const { return mostAttributeWords_; }

  // By the formula of the Vulkan specification.
  uint64_t defaultStackBytes(uint32_t maxRecursionDepth) const;

 private:
  struct Hash {
    size_t operator()(const GroupHandle& handle) const { return handle.shaders + handle.group + handle.pipeline; }
  };

  std::vector<std::shared_ptr<const Program>> shaders_;
  std::vector<ShaderGroup> groups_;
  std::unordered_map<GroupHandle, uint32_t, Hash> places_;
  uint32_t mostPassedWords_ = 0;
  uint32_t mostAttributeWords_ = 2;  // a triangle's
};

}  // namespace scoria::runtime
