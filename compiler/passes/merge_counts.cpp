// Makes one Count of those that the same lanes pass in a row for the same counter.
//
// An unrolled loop has a copy for each iteration, and each would wait for the last one's store.
#include <map>
#include <utility>

#include "compiler/passes/passes.hpp"

namespace scoria::compiler::passes {
namespace {

void mergeCountsIn(ir::Nodes& region) {
  std::map<std::pair<uint32_t, const ir::Node*>, ir::Node*> open;  // by counter and condition
  size_t kept = 0;
  for (ir::Node* node : region) {
    mergeCountsIn(node->body);
    mergeCountsIn(node->otherwise);
    if (familyOf(node->op) == ir::Family::Control || node->op == ir::Op::Helpers) open.clear();
    if (node->op == ir::Op::Count) {
      const ir::Increment own = ir::Increment::unpack(node->imm);
      if (const auto [entry, isFirst] = open.try_emplace({own.counter, node->operands[0]}, node); !isFirst) {
        entry->second->imm =
            ir::Increment{own.counter, ir::Increment::unpack(entry->second->imm).times + own.times}.pack();
        continue;
      }
    }
    region[kept++] = node;
  }
  region.resize(kept);
}

}  // namespace

ir::Function mergeCounts(ir::Function function) {
  mergeCountsIn(function.body());
  return function;
}

}  // namespace scoria::compiler::passes
