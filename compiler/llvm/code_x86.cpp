// The operations of Code for which LLVM has no portable form.
#include <llvm/IR/IntrinsicsX86.h>

#include "compiler/llvm/code_state.hpp"

namespace scoria::compiler {

Val Code::permute(Val words, Val indices) {
  const uint32_t count = countOf(indices);
  const uint32_t width = capabilities().registerLanes;
  if (cpu() == CpuLevel::V2 || count == 1) {
    Val result = indices;
    for (uint32_t lane = 0; lane < count; ++lane) {
      Val word = extract(words, both(extract(indices, lane), countOf(words) - 1));
      result = count == 1 ? word : insert(result, word, lane);
    }
    return result;
  }
  if (count < width) return slice(permute(words, concatenate(std::array{indices, indices})), 0, count);
  if (count > width) {
    return concatenate(
        std::array{permute(words, slice(indices, 0, count / 2)), permute(words, slice(indices, count / 2, count / 2))});
  }
  const uint32_t half = countOf(words) / 2;
  auto& builder = state_->builder;
  if (countOf(words) == width) {
    return builder.CreateIntrinsic(
        words->getType(),
        cpu() == CpuLevel::V4 ? llvm::Intrinsic::x86_avx512_permvar_si_512 : llvm::Intrinsic::x86_avx2_permd,
        {words, indices});
  }
  Val low = slice(words, 0, half);
  Val high = slice(words, half, half);
  if (cpu() == CpuLevel::V4 && half == width)
    return builder.CreateIntrinsic(low->getType(), llvm::Intrinsic::x86_avx512_vpermi2var_d_512, {low, indices, high});
  Val fromLow = permute(low, indices);
  Val fromHigh = permute(high, indices);
  return select(op(ir::Op::Eq, both(indices, half), 0), fromLow, fromHigh);
}

}  // namespace scoria::compiler
