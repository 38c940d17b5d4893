// Spells the built-ins that say where an invocation is in terms of those that the code generator has.
//
// A vector holds either consecutive invocations of one workgroup, or, in a function that runs by rows, invocations
// with consecutive global x, whichever workgroups they belong to.
#include "compiler/passes/passes.hpp"
#include "compiler/passes/rewriter.hpp"

namespace scoria::compiler::passes {
namespace {

using namespace ir;

class InvocationPlacer : public Rewriter {
 public:
  using Rewriter::Rewriter;

 private:
  void rewrite(Node* node) override {
    if (node->op != Op::Builtin) return copy(node);
    const auto which = static_cast<Builtin>(node->imm);
    bind(node, resources().runsByRows ? inRow(which) : inWorkgroup(which));
  }

  Value withWidth(Op op, Value a) { return builder().binary(op, a, builder().u32(resources().workgroupSize[0])); }
  Value sum(Value a, Value b) { return builder().binary(Op::Add, a, b); }
  Value read(Builtin which) { return builder().builtin(which); }

  Value inWorkgroup(Builtin which) {
    if (which == Builtin::LocalRow) return withWidth(Op::UDiv, read(Builtin::LocalIndex));
    if (which != Builtin::GlobalX) return read(which);
    Value first = withWidth(Op::Mul, read(Builtin::GroupX));
    return sum(first, read(Builtin::LocalX));
  }

  Value inRow(Builtin which) {
    switch (which) {
      case Builtin::LocalRow: return read(Builtin::SubgroupId);
      case Builtin::GlobalX: {
        Value first = read(Builtin::RowStart);
        return sum(first, read(Builtin::Lane));
      }
      case Builtin::GroupX: return withWidth(Op::UDiv, inRow(Builtin::GlobalX));
      case Builtin::LocalIndex: {
        Value first = withWidth(Op::Mul, read(Builtin::SubgroupId));
        return sum(first, withWidth(Op::URem, inRow(Builtin::GlobalX)));
      }
      default: return read(which);
    }
  }
};

}  // namespace

Function placeInvocations(Function function) { return InvocationPlacer(std::move(function)).run(); }

}  // namespace scoria::compiler::passes
