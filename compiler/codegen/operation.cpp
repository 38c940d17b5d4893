// Pure operations. One whose result is linear is done once, for lane zero.
#include "compiler/codegen/emitter.hpp"

namespace scoria::compiler::codegen {
namespace {

using namespace ir;

constexpr uint64_t kHalfSign = 0x8000;

Val apply(Code& code, Op op, Type type, std::span<const Val> operands) {
  if (familyOf(op) == Family::Convert) return code.convert(op, type, operands[0]);
  if (op == Op::Select) return code.select(operands[0], operands[1], operands[2]);
  if (op == Op::Fma) return code.fma(operands[0], operands[1], operands[2]);
  return operands.size() == 1 ? code.op(op, operands[0]) : code.op(op, operands[0], operands[1]);
}

// x86 has no arithmetic on halves, but converts them quickly. Single precision is wide enough to round only once.
Val applyToHalves(Code& code, const Node* node, std::span<Val> operands) {
  if (node->op == Op::FNeg) return code.op(Op::Xor, operands[0], kHalfSign);
  if (node->op == Op::FAbs) return code.both(operands[0], ~kHalfSign);
  for (size_t i = 0; i < operands.size(); ++i) {
    if (node->operands[i]->type == Type::F16) operands[i] = code.fromHalf(operands[i]);
  }
  if (node->type != Type::F16) return apply(code, node->op, node->type, operands);
  return code.toHalf(node->op == Op::FConvert ? operands[0] : apply(code, node->op, Type::F32, operands));
}

// LLVM folds constants in the default floating-point mode, so under another mode it must not see them.
Val disguised(Emitter& emitter, Val constant) {
  Code& code = emitter.code;
  const Form form = Code::formOf(constant);
  const Type bits = integerType(bitWidth(form.type));
  Val zero = code.loadUnchanging({bits}, emitter.inFrame(offsetof(Frame, zeros)));
  return code.reinterpret(code.either(code.reinterpret(constant, {bits, form.count}), zero), form);
}

}  // namespace

Val combine(Code& code, Op op, Type type, Val a, Val b) {
  if (type == Type::F16) return code.toHalf(combine(code, op, Type::F32, code.fromHalf(a), code.fromHalf(b)));
  return op == Op::FMin || op == Op::FMax ? code.chooseNumber(op, a, b) : code.op(op, a, b);
}

void emitOperation(Emitter& emitter, const Node* node) {
  const Resources& resources = emitter.function.resources;
  const Type source = node->operands[0]->type;
  const bool computes = node->op != Op::Select && node->op != Op::Bitcast;
  const bool inOtherMode =
      computes && (resources.flushDenormals || resources.roundToZero) && (isFloat(source) || isFloat(node->type));

  std::array<Val, 3> storage{};
  const auto operands = std::span(storage).first(node->operands.size());
  for (size_t i = 0; i < operands.size(); ++i) {
    const Node* operand = node->operands[i];
    operands[i] = emitter.shape(node).isLinear() ? emitter.held(operand) : emitter.operand(operand);
    if (inOtherMode && operand->isConstant()) operands[i] = disguised(emitter, operands[i]);
  }
  Code& code = emitter.code;
  const bool onHalves = computes && (source == Type::F16 || node->type == Type::F16);
  emitter.define(node, onHalves ? applyToHalves(code, node, operands) : apply(code, node->op, node->type, operands));
}

}  // namespace scoria::compiler::codegen
