#include "compiler/analysis/offset_terms.hpp"

namespace scoria::compiler::analysis {
namespace {

using namespace ir;

constexpr int kSplitDepth = 12;
constexpr int64_t kSmallConstant = int64_t{1} << 23;
constexpr int64_t kSmallStride = int64_t{1} << 17;

int64_t wrappingProduct(int64_t a, int64_t b) {
  return static_cast<int64_t>(static_cast<uint64_t>(a) * static_cast<uint64_t>(b));
}

void addProduct(int64_t& sum, int64_t a, int64_t b) {
  sum = static_cast<int64_t>(static_cast<uint64_t>(sum) + static_cast<uint64_t>(wrappingProduct(a, b)));
}

bool isWithin(int64_t value, int64_t limit) { return value > -limit && value < limit; }

// `index` is an I32 or an I64.
void addIndex(Value index, int64_t scale, const Divergence& divergence, OffsetTerms& terms) {
  const Shape shape = divergence.shape(index);
  if (index->op == Op::Add && index->operands[1]->isConstant()) {
    const int64_t constant = signExtend(index->operands[1]->imm, index->type);
    if (isWithin(constant, kSmallConstant)) {
      addProduct(terms.constant, constant, scale);
      index = index->operands[0];
    }
  }
  if (!shape.isLinear() || !isWithin(shape.stride, kSmallStride)) return terms.varying.push_back({index, scale});
  terms.shared.push_back({index, scale});
  addProduct(terms.laneStride, shape.stride, scale);
}

void addTerms(Value value, int64_t scale, int depth, const Divergence& divergence, OffsetTerms& terms) {
  if (value->isConstant()) return addProduct(terms.constant, static_cast<int64_t>(value->imm), scale);
  if (depth > 0 && value->op == Op::Add) {
    addTerms(value->operands[0], scale, depth - 1, divergence, terms);
    return addTerms(value->operands[1], scale, depth - 1, divergence, terms);
  }
  if (depth > 0 && value->op == Op::Mul && value->operands[1]->isConstant()) {
    const auto factor = static_cast<int64_t>(value->operands[1]->imm);
    return addTerms(value->operands[0], wrappingProduct(scale, factor), depth - 1, divergence, terms);
  }
  const bool extended = value->op == Op::SExt && value->operands[0]->type == Type::I32;
  addIndex(extended ? value->operands[0] : value, scale, divergence, terms);
}

bool looksLikeIndex(const Node* value, int depth = 4) {
  if (value->op == Op::Add && depth > 0) {
    return looksLikeIndex(value->operands[0], depth - 1) && looksLikeIndex(value->operands[1], depth - 1);
  }
  return value->op == Op::Mul || value->op == Op::ZExt || value->op == Op::SExt || value->isConstant();
}

// The other side, if `pointer` adds or subtracts an index.
Value withoutIndex(Value pointer) {
  if (pointer->op != Op::Add && pointer->op != Op::Sub) return nullptr;
  if (looksLikeIndex(pointer->operands[1])) return pointer->operands[0];
  return pointer->op == Op::Add && looksLikeIndex(pointer->operands[0]) ? pointer->operands[1] : nullptr;
}

}  // namespace

OffsetTerms splitOffset(Value offset, const Divergence& divergence) {
  OffsetTerms terms;
  addTerms(offset, 1, kSplitDepth, divergence, terms);
  const bool cancels = divergence.shape(offset).isUniform() && (terms.laneStride != 0 || !terms.varying.empty());
  if (cancels) return {.shared = {{offset, 1}}};
  return terms;
}

Value uniformOrigin(Value pointer, const Divergence& divergence) {
  while (pointer && !divergence.shape(pointer).isUniform()) pointer = withoutIndex(pointer);
  return pointer && !looksLikeIndex(pointer) ? pointer : nullptr;
}

Value derivedFrom(Value pointer) {
  Value origin = withoutIndex(pointer);
  for (int depth = 0; origin && withoutIndex(origin) && depth < kSplitDepth; ++depth) origin = withoutIndex(origin);
  return origin && !looksLikeIndex(origin) ? origin : nullptr;
}

}  // namespace scoria::compiler::analysis
