// What Vulkan's stage and access masks take in.
#pragma once

#include <compare>
#include <cstdint>
#include <string_view>

#include "icd/base/vulkan.hpp"

namespace scoria::icd::ordering {

using Stages = VkPipelineStageFlags2;
using Accesses = VkAccessFlags2;

inline constexpr Stages kAllStages = VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT;
inline constexpr Stages kPresentStage = Stages{1} << 63;  // the window system's, which no mask of a program's takes in
inline constexpr Accesses kAllAccesses = VK_ACCESS_2_MEMORY_READ_BIT | VK_ACCESS_2_MEMORY_WRITE_BIT;

// One side of a barrier, or the way in which a command accesses memory. Where the specification leaves that open, it
// has several bits, and a barrier may name any of them.
struct Use {
  Stages stages = 0;
  Accesses accesses = 0;

  bool overlaps(const Use& other) const { return (stages & other.stages) != 0 && (accesses & other.accesses) != 0; }
  auto operator<=>(const Use&) const = default;
};

// The stages of a first and of a second synchronisation scope: those that a mask names, and those that are logically
// earlier, or later. The first always has TOP_OF_PIPE and the second BOTTOM_OF_PIPE.
Stages withEarlierStages(Stages stages);
Stages withLaterStages(Stages stages);

// An access scope, with each bit that stands for others joined by them.
Use accessScopeOf(Use masks);

// Of the lowest bit, without the prefix and suffix.
std::string_view nameOfStage(Stages stages);
std::string_view nameOfAccess(Accesses accesses);

}  // namespace scoria::icd::ordering
