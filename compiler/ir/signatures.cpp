#include "compiler/ir/signatures.hpp"

#include <algorithm>
#include <initializer_list>

#include "compiler/ir/access.hpp"

namespace scoria::compiler::ir {
namespace {

bool isScalar(Type type) { return type != Type::Void && type != Type::Window; }
bool isNumber(Type type) { return isInteger(type) || isFloat(type); }
bool isBits(Type type) { return isInteger(type) || type == Type::Bool; }
bool areScalars(std::span<Node* const> values) { return std::ranges::all_of(values, isScalar, &Node::type); }

// Void if there is no such operand.
Type operandType(const Node* node, size_t index) {
  return index < node->operands.size() ? node->operands[index]->type : Type::Void;
}

bool takes(const Node* node, std::initializer_list<Type> types) {
  return std::ranges::equal(node->operands, types, {}, &Node::type);
}

bool isAddressed(const Node* node) {
  return operandType(node, kWindowOperand) == Type::Window && operandType(node, kOffsetOperand) == Type::I64 &&
         operandType(node, kValidOperand) == Type::Bool;
}

bool fitsAccess(const Node* node) {
  if (!isAddressed(node)) return false;
  const auto components = componentsOf(node);
  if (components.empty() || components.size() > kMaxComponents) return false;
  const Type type = componentType(node);
  if (!isScalar(type) || std::ranges::count(components, type, &Node::type) != std::ssize(components)) return false;
  if (node->op == Op::Store) return node->results.empty();
  if (node->op == Op::Load) return node->operands.size() == kDataOperand;
  return components.size() == 1 && takes(node, {Type::Window, Type::I64, Type::Bool, type, type});
}

bool hasResultList(Op op) {
  return isAccess(op) || op == Op::Call || op == Op::RayQuery || op == Op::LoadLanes || op == Op::LoadQuads ||
         op == Op::Block || op == Op::Loop;
}

}  // namespace

// There is no default, so that a new operation without a case is a warning.
bool fitsSignature(const Node* node) {
  using enum Type;
  const Type type = node->type;
  const Type first = operandType(node, 0);
  const Type second = operandType(node, 1);
  const auto is = [&](Type result, std::initializer_list<Type> operands) {
    return type == result && takes(node, operands);
  };
  if (hasResultList(node->op) ? type != Void || !areScalars(node->results) : !node->results.empty()) return false;
  switch (node->op) {
    case Op::Constant:
    case Op::PushConstant:
    case Op::Argument:
    case Op::Parameter:
    case Op::Get: return isScalar(type) && takes(node, {});
    case Op::Builtin: return is(I32, {});
    case Op::UnsetPushes: return is(I64, {});
    case Op::Descriptor: return is(I32, {I64}) || is(I64, {I64});
    case Op::ParameterItem: return is(I32, {I32});
    case Op::PeekQuads: return is(I32, {I64}) || is(F32, {I64});
    case Op::Peek: return isScalar(type) && takes(node, {I64});
    case Op::Add:
    case Op::Sub:
    case Op::Mul:
    case Op::UMulHigh:
    case Op::SMulHigh:
    case Op::UDiv:
    case Op::SDiv:
    case Op::URem:
    case Op::SRem:
    case Op::Shl:
    case Op::LShr:
    case Op::AShr:
    case Op::UMin:
    case Op::UMax:
    case Op::SMin:
    case Op::SMax: return isInteger(type) && takes(node, {type, type});
    case Op::And:
    case Op::Or:
    case Op::Xor: return isBits(type) && takes(node, {type, type});
    case Op::PopCount:
    case Op::LeadingZeros:
    case Op::TrailingZeros:
    case Op::BitReverse: return isInteger(type) && takes(node, {type});
    case Op::Select: return isScalar(type) && takes(node, {Bool, type, type});
    case Op::FAdd:
    case Op::FSub:
    case Op::FMul:
    case Op::FDiv:
    case Op::FMin:
    case Op::FMax: return isFloat(type) && takes(node, {type, type});
    case Op::Fma: return isFloat(type) && takes(node, {type, type, type});
    case Op::FNeg:
    case Op::FAbs:
    case Op::Sqrt:
    case Op::InverseSqrt:
    case Op::Floor:
    case Op::Ceil:
    case Op::Trunc:
    case Op::RoundEven: return isFloat(type) && takes(node, {type});
    case Op::Eq:
    case Op::Ne: return isBits(first) && is(Bool, {first, first});
    case Op::ULt:
    case Op::ULe:
    case Op::SLt:
    case Op::SLe: return isInteger(first) && is(Bool, {first, first});
    case Op::FEq:
    case Op::FLt:
    case Op::FLe:
    case Op::FUnordered: return isFloat(first) && is(Bool, {first, first});
    case Op::ZExt:
    case Op::SExt: return isInteger(type) && isInteger(first) && first < type && takes(node, {first});
    case Op::Narrow: return isInteger(type) && isInteger(first) && type < first && takes(node, {first});
    case Op::Bitcast:
      return isNumber(type) && isNumber(first) && bitWidth(type) == bitWidth(first) && takes(node, {first});
    case Op::FConvert: return isFloat(type) && isFloat(first) && takes(node, {first});
    case Op::FToU:
    case Op::FToS: return isInteger(type) && isFloat(first) && takes(node, {first});
    case Op::UToF:
    case Op::SToF: return isFloat(type) && isInteger(first) && takes(node, {first});
    case Op::BufferWindow:
    case Op::HostWindow: return is(Window, {I64, I64});
    case Op::PointerWindow: return is(Window, {I64});
    case Op::SetWindow:
    case Op::PushWindow:
    case Op::SharedWindow:
    case Op::PrivateWindow:
    case Op::TableWindow: return is(Window, {});
    case Op::Set:
    case Op::Output: return isScalar(first) && is(Void, {first});
    case Op::Ballot: return is(I64, {Bool});
    case Op::Import:
    case Op::First:
    case Op::Reduce:
    case Op::InclusiveScan:
    case Op::ExclusiveScan: return isScalar(type) && takes(node, {type});
    case Op::Taint:
    case Op::Shuffle: return isScalar(type) && takes(node, {type, I32});
    case Op::Load:
    case Op::Store:
    case Op::Atomic: return fitsAccess(node);
    case Op::Fence:
    case Op::Barrier:
    case Op::Mark: return is(Void, {});
    case Op::Report: return is(Void, {I32});
    case Op::Clock: return is(I64, {});
    case Op::Call:
    case Op::Break:
    case Op::Continue: return type == Void && areScalars(node->operands);
    case Op::RayQuery:
      return type == Void && isAddressed(node) && node->operands[kWindowOperand]->op == Op::PrivateWindow &&
             areScalars(std::span(node->operands).subspan(kDataOperand));
    case Op::LoadLanes: return node->results.size() == 1 && takes(node, {I64});
    case Op::LoadQuads: return node->results.size() == 1 && takes(node, {I64, I64});
    case Op::StoreLanes: return isScalar(second) && (is(Void, {I64, second}) || is(Void, {I64, second, Bool}));
    case Op::StoreQuads: return isScalar(second) && is(Void, {I64, second, Bool, I64});
    case Op::Count:
    case Op::Helpers:
    case Op::If: return is(Void, {Bool});
    case Op::Note: return isNumber(operandType(node, 2)) && is(Void, {I64, Bool, operandType(node, 2)});
    case Op::Block: return takes(node, {});
    case Op::Loop: return std::ranges::equal(node->operands, node->results, {}, &Node::type, &Node::type);
    case Op::Result: return isScalar(type) && takes(node, {});
  }
  return false;
}

bool hasValidImmediate(const Node* node, const Resources& resources) {
  const uint64_t imm = node->imm;
  switch (node->op) {
    case Op::Constant: return imm <= allOnes(node->type);
    case Op::Builtin: return imm <= static_cast<uint64_t>(Builtin::LocalRow);
    case Op::PushConstant: return imm <= kMaxPushConstantBytes - byteSize(node->type);
    case Op::PrivateWindow: return imm < resources.privateBytes.size();
    case Op::TableWindow: return imm < resources.tables.size();
    case Op::Block: return imm <= static_cast<uint64_t>(Seal::Sealed);
    case Op::Call: return imm < resources.calls.size();
    case Op::Get: return imm < resources.variables.size() && resources.variables[imm] == node->type;
    case Op::Set: return imm < resources.variables.size() && resources.variables[imm] == operandType(node, 0);
    default: return true;
  }
}

}  // namespace scoria::compiler::ir
