#include "runtime/ray_pipeline/shader_groups.hpp"

#include <algorithm>
#include <utility>

namespace scoria::runtime {

uint64_t stackBytesOf(const Program& shader) {
  constexpr uint64_t kLeastBytes = 64;
  return kLeastBytes + uint64_t{shader.synopsis().rays.outgoingWords} * sizeof(uint32_t);
}

ShaderGroups::ShaderGroups(std::vector<std::shared_ptr<const Program>> shaders, std::vector<ShaderGroup> groups)
    : shaders_(std::move(shaders)), groups_(std::move(groups)) {
  for (uint32_t place = 0; place < groups_.size(); ++place) places_.emplace(groups_[place].handle, place);
  for (const auto& program : shaders_) {
    const RayLinkage& linkage = program->synopsis().rays;
    mostAttributeWords_ = std::max(mostAttributeWords_, linkage.attributeWords);
    mostPassedWords_ = std::max({mostPassedWords_, mostAttributeWords_, linkage.incomingWords, linkage.outgoingWords});
  }
}

const ShaderGroup* ShaderGroups::find(const GroupHandle& handle) const {
  const auto found = places_.find(handle);
  return found != places_.end() ? &groups_[found->second] : nullptr;
}

uint64_t ShaderGroups::defaultStackBytes(uint32_t maxRecursionDepth) const {
  const auto most = [&](Stage stage) {
    uint64_t bytes = 0;
    for (const auto& program : shaders_) {
      if (program->options().stage == stage) bytes = std::max(bytes, stackBytesOf(*program));
    }
    return bytes;
  };
  const uint64_t recursing = std::max(most(Stage::ClosestHit), most(Stage::Miss));
  const uint64_t innermost = std::max(recursing, most(Stage::Intersection) + most(Stage::AnyHit));
  return most(Stage::RayGeneration) + (maxRecursionDepth != 0 ? innermost + (maxRecursionDepth - 1) * recursing : 0) +
         2 * most(Stage::Callable);
}

}  // namespace scoria::runtime
