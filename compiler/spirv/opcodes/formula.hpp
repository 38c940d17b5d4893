// Instructions that apply one formula to each component.
#pragma once

#include <array>

#include "compiler/spirv/opcodes/float_modes.hpp"
#include "compiler/spirv/translator.hpp"

namespace scoria::compiler::spirv {

using Arguments = const std::array<Expr, 4>&;
using Formula = Expr (*)(Arguments x);

// A scalar operand counts for every component.
template <class Compute>
void defineComponentwise(Translator& translator, const Instruction& instruction, Compute compute) {
  std::array<Object, 4> operands;
  const size_t count = instruction.size();
  if (count == 0 || count > operands.size()) instruction.reject("has the wrong number of operands");
  for (size_t k = 0; k < count; ++k) operands[k] = translator.operand(instruction, k);
  const ir::Type type = translator.resultType(instruction).scalar;
  translator.defineEach(instruction, [&](size_t i) {
    std::array<Expr, 4> arguments;
    for (size_t k = 0; k < arguments.size(); ++k) {
      arguments[k] = k < count ? workingValue(translator, operands[k][operands[k].size() == 1 ? 0 : i]) : arguments[0];
    }
    return finalValue(translator, compute(arguments), type);
  });
}

}  // namespace scoria::compiler::spirv
