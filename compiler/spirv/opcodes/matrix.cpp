#include "compiler/spirv/opcodes/matrix.hpp"

#include <bit>

#include "compiler/spirv/opcodes/families.hpp"
#include "compiler/spirv/opcodes/float_modes.hpp"

namespace scoria::compiler::spirv {
namespace {

// `a` has `inner` columns and `b` has `inner` rows. A vector is a single row or a single column.
Expr productAt(const Object& a, const Object& b, size_t inner, size_t index) {
  const size_t rows = a.size() / inner;
  const size_t row = index % rows;
  const size_t column = index / rows;
  Expr sum = a[row] * b[column * inner];
  for (size_t k = 1; k < inner; ++k) sum = sum + a[k * rows + row] * b[column * inner + k];
  return sum;
}

Object withWorkingValues(Translator& translator, Object object, Scalars& storage) {
  for (size_t i = 0; i < object.size(); ++i) storage.push_back(workingValue(translator, object[i]));
  object.scalars = storage;
  return object;
}

void multiply(Translator& translator, const Instruction& instruction) {
  Scalars storage[2];
  const Object a = withWorkingValues(translator, translator.operand(instruction, 0), storage[0]);
  const Object b = withWorkingValues(translator, translator.operand(instruction, 1), storage[1]);
  const size_t inner = instruction.op() == spv::Op::OpOuterProduct ? 1 : a.type->count;
  translator.defineEach(instruction,
                        [&](size_t i) { return finalValue(translator, productAt(a, b, inner, i), a.type->scalar); });
}

// The determinant of the columns and rows whose bits are set. The builder merges the repeated parts.
Expr minorOf(const Object& matrix, uint32_t columns, uint32_t rows) {
  const Object column = matrix.part(std::countr_zero(columns));
  if (std::has_single_bit(rows)) return column[std::countr_zero(rows)];
  Expr sum;
  bool subtract = false;
  for (uint32_t rest = rows; rest != 0; rest &= rest - 1, subtract = !subtract) {
    const int row = std::countr_zero(rest);
    const Expr term = column[row] * minorOf(matrix, columns & (columns - 1), rows & ~(1U << row));
    sum = rest == rows ? term : subtract ? sum - term : sum + term;
  }
  return sum;
}

uint32_t allLines(const Object& matrix) { return (1U << matrix.type->count) - 1; }

}  // namespace

Expr dot(const Object& a, const Object& b) { return productAt(a, b, a.size(), 0); }

Expr determinant(const Object& matrix) { return minorOf(matrix, allLines(matrix), allLines(matrix)); }

Scalars inverse(const Object& matrix) {
  const Expr scale = 1 / determinant(matrix);
  const uint32_t all = allLines(matrix);
  Scalars result;
  for (uint32_t column = 0; column < matrix.type->count; ++column) {
    for (uint32_t row = 0; row < matrix.type->count; ++row) {
      const Expr cofactor = minorOf(matrix, all & ~(1U << row), all & ~(1U << column));
      result.push_back(cofactor * ((row + column) % 2 == 0 ? scale : -scale));
    }
  }
  return result;
}

bool translateMatrix(Translator& translator, const Instruction& instruction) {
  switch (instruction.op()) {
    case spv::Op::OpDot:
    case spv::Op::OpVectorTimesMatrix:
    case spv::Op::OpMatrixTimesVector:
    case spv::Op::OpMatrixTimesMatrix:
    case spv::Op::OpOuterProduct: multiply(translator, instruction); break;
    case spv::Op::OpTranspose: {
      const Object matrix = translator.operand(instruction, 0);
      const uint64_t columns = matrix.type->count;
      translator.defineEach(instruction, [&](size_t i) { return matrix.part(i % columns)[i / columns]; });
      break;
    }
    default: return false;
  }
  return true;
}

}  // namespace scoria::compiler::spirv
