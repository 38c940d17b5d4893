// The order of the passes.
#include "compiler/ir/verify.hpp"
#include "compiler/passes/passes.hpp"

namespace scoria::compiler::passes {
namespace {

bool contains(const ir::Function& function, ir::Op op) {
  bool found = false;
  ir::forEachNode(function.body(), [&](const ir::Node* node) { found = found || node->op == op; });
  return found;
}

}  // namespace

ir::Function optimize(ir::Function function, const PassObserver& observer) {
  ir::Scopes scopes = ir::Scopes::Open;
  const auto apply = [&](std::string_view name, ir::Function (*pass)(ir::Function)) {
    function = pass(std::move(function));
    if (observer) observer(name, function);
    if (ir::verifiesEachStage()) ir::verify(function, scopes, name);
  };
  const auto promote = [&] {
    apply("promote-memory", promoteMemory);
    apply("promote-variables", promoteVariables);
    apply("remove-dead-code", removeDeadCode);
  };

  if (ir::verifiesEachStage()) ir::verify(function, scopes, "translation");
  apply("thin-jumps", thinJumps);
  scopes = ir::Scopes::Closed;
  apply("close-scopes", closeScopes);
  promote();
  if (contains(function, ir::Op::Builtin)) apply("place-invocations", placeInvocations);
  if (contains(function, ir::Op::FMul)) apply("fuse-multiplies", fuseMultiplies);
  if (contains(function, ir::Op::Loop)) apply("unroll-loops", unrollLoops);
  promote();  // indices that were variables or loop counters may be constants by now
  if (contains(function, ir::Op::Loop)) apply("bound-counters", boundCounters);
  if (contains(function, ir::Op::If)) apply("flatten-branches", flattenBranches);
  if (contains(function, ir::Op::Count)) apply("merge-counts", mergeCounts);
  apply("remove-dead-code", removeDeadCode);
  return function;
}

}  // namespace scoria::compiler::passes
