// Instructions that apply one formula to each component.
#pragma once

#include <array>

#include "compiler/spirv/translator.hpp"

namespace scoria::compiler::spirv {

using Arguments = const std::array<Expr, 4>&;
using Formula = Expr (*)(Arguments x);

// A scalar operand counts for every component.
template <class Compute>
void defineComponentwise(Translator& translator, const Instruction& instruction, Compute compute) {
  std::array<Object, 4> operands;
  if (instruction.size() == 0 || instruction.size() > operands.size())
    instruction.reject("has the wrong number of operands");
  for (size_t k = 0; k < operands.size(); ++k) {
    operands[k] = k < instruction.size() ? translator.operand(instruction, k) : operands[0];
  }
  const auto component = [&](size_t i) {
    std::array<Expr, 4> arguments;
    for (size_t k = 0; k < operands.size(); ++k) arguments[k] = operands[k][operands[k].size() == 1 ? 0 : i];
    return compute(arguments);
  };
  translator.defineEach(instruction, component);
}

}  // namespace scoria::compiler::spirv
