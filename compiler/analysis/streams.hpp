// Finds the loads through which each lane of a loop reads consecutive words of its own, such as a row of a matrix.
#pragma once

#include <vector>

#include "compiler/analysis/access_groups.hpp"

namespace scoria::compiler::analysis {

// Each group is one load of a word. It runs once in each iteration, for every lane that is still in the loop, at the
// word after that lane's last. Nothing in the loop writes memory, or waits for another invocation that might.
std::vector<const AccessGroup*> findStreams(const ir::Node* loop, const AccessGroups& groups);

}  // namespace scoria::compiler::analysis
