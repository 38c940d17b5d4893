#include "compiler/spirv/opcodes/families.hpp"

#include <algorithm>

#include "compiler/spirv/image.hpp"
#include "compiler/spirv/opcodes/float_modes.hpp"

namespace scoria::compiler::spirv {
namespace {

using Family = bool (*)(Translator&, const Instruction&);

constexpr Family kPureFamilies[] = {translateAccessChain, translateArithmetic, translateComposite, translateConversion,
                                    translateMatrix,      translateBitField,   translateIntegerDot};
constexpr Family kEffectFamilies[] = {translateMemory,    translateFragment, translateGlsl,      translateAtomic,
                                      translateBarrier,   translateSubgroup, translateDebugging, translateImage,
                                      translateAggregate, translateRayQuery, translateShaderCall};

}  // namespace

bool translatePure(Translator& translator, const Instruction& instruction) {
  translator.builder().setExact(mustBeExact(translator, instruction));
  return std::ranges::any_of(kPureFamilies, [&](Family family) { return family(translator, instruction); });
}

bool translateEffect(Translator& translator, const Instruction& instruction) {
  return std::ranges::any_of(kEffectFamilies, [&](Family family) { return family(translator, instruction); });
}

}  // namespace scoria::compiler::spirv
