// The debug labels that are open around a command.
#pragma once

#include <span>
#include <string>
#include <vector>

namespace scoria::icd::faults {

// Each list is outermost first.
struct Labels {
  std::span<const std::string> ofQueue;  // those open when the batch was submitted
  std::span<const std::string> ofCommand;

  std::vector<std::string> joined() const {
    std::vector<std::string> all(ofQueue.begin(), ofQueue.end());
    all.insert(all.end(), ofCommand.begin(), ofCommand.end());
    return all;
  }
};

}  // namespace scoria::icd::faults
