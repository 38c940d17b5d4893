// The specification's rules for when one command may access bytes after another, and what is lacking if it may not.
#pragma once

#include <optional>
#include <span>
#include <string>

#include "icd/races/history.hpp"

namespace scoria::icd {

enum class Lack : uint8_t {
  Semaphore,
  WaitStage,
  Barrier,
  SourceStage,
  DestinationStage,
  SourceAccess,
  DestinationAccess,
  Range
};

// For an access by the command that is running on the queue. Nothing if the two do not conflict, or are ordered.
std::optional<Lack> lackBetween(const Trace& earlier, const CommandAccess& later, const ordering::QueueOrder& order);

// For a layout transition within these dependencies.
std::optional<Lack> lackBeforeTransition(const Trace& earlier, const CommandAccess& later,
                                         const ordering::QueueOrder& order,
                                         std::span<const ordering::Dependency* const> dependencies);

// Whether a write is available to a barrier whose range it is in.
bool isAvailableTo(const Trace& write, const ordering::Dependency& dependency);

std::string describe(Lack lack, const CommandAccess& earlier, const CommandAccess& later);

}  // namespace scoria::icd
