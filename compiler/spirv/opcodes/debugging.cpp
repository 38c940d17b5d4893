// What a shader's author measures and inspects with: debugPrintfEXT and the clock.
#include <spirv/unified1/NonSemanticDebugPrintf.h>

#include "abi/frame.hpp"
#include "compiler/spirv/limits.hpp"
#include "compiler/spirv/opcodes/families.hpp"
#include "compiler/spirv/opcodes/regroup.hpp"

namespace scoria::compiler::spirv {
namespace {

constexpr Limit kPrintScalars{kMaxCallOperands, "scalars in one debugPrintfEXT"};

void debugPrintf(Translator& translator, const Instruction& instruction) {
  const Instruction& format = translator.module().definition(instruction.id(0));
  if (format.op() != spv::Op::OpString) instruction.reject("is a debugPrintfEXT whose format is not a string");

  ir::HostCall call{.kind = ir::HostCall::Kind::Print, .text = format.string(0)};
  Scalars operands;
  for (size_t i = 1; i < instruction.size(); ++i) {
    const Object argument = translator.operand(instruction, i);
    const Type& type = *argument.type;
    if (argument.size() == 0 || (type.kind > Type::Kind::Matrix && !type.isPhysicalPointer())) {
      instruction.reject("is a debugPrintfEXT of something that is not a scalar, a vector or a device address");
    }
    call.words.push_back(static_cast<uint32_t>(argument[0].type()) | argument.size() << 8 |
                         (type.isSigned ? 1 << 16 : 0));
    operands.insert(operands.end(), argument.scalars.begin(), argument.scalars.end());
    kPrintScalars.enforce(operands.size());
  }
  ir::Builder& builder = translator.builder();
  builder.effect(ir::Op::Call, ir::Type::Void, operands, builder.declareCall(std::move(call)));
}

}  // namespace

bool translateDebugging(Translator& translator, const Instruction& instruction) {
  if (instruction.op() == spv::Op::OpReadClockKHR) {
    const ir::Value now = translator.builder().effect(ir::Op::Clock, ir::Type::I64, {});
    translator.define(instruction,
                      regroupBits(translator.builder(), {&now, 1}, translator.resultType(instruction).scalar));
    return true;
  }
  const bool isPrint = instruction.op() == spv::Op::OpExtInst &&
                       translator.module().instructionSet(instruction.id(0)) == InstructionSet::DebugPrintf &&
                       instruction.literal(1) == NonSemanticDebugPrintfDebugPrintf;
  if (isPrint) debugPrintf(translator, instruction.dropOperands(2));
  return isPrint;
}

}  // namespace scoria::compiler::spirv
