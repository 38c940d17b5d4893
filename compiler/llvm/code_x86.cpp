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
      Val word = extract(words, both(extract(indices, lane), 15));
      result = count == 1 ? word : insert(result, word, lane);
    }
    return result;
  }
  if (count < width) return slice(permute(words, concatenate(std::array{indices, indices})), 0, count);
  if (count > width) {
    return concatenate(
        std::array{permute(words, slice(indices, 0, count / 2)), permute(words, slice(indices, count / 2, count / 2))});
  }
  const auto within = [&](llvm::Intrinsic::ID instruction, Val source) {
    return state_->builder.CreateIntrinsic(source->getType(), instruction, {source, indices});
  };
  if (cpu() == CpuLevel::V4) return within(llvm::Intrinsic::x86_avx512_permvar_si_512, words);
  return select(op(ir::Op::Eq, both(indices, 8), 0), within(llvm::Intrinsic::x86_avx2_permd, slice(words, 0, 8)),
                within(llvm::Intrinsic::x86_avx2_permd, slice(words, 8, 8)));
}

}  // namespace scoria::compiler
