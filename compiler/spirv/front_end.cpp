#include "compiler/spirv/front_end.hpp"

#include "compiler/spirv/flow/control_flow.hpp"
#include "compiler/spirv/globals.hpp"
#include "compiler/spirv/reader/support.hpp"
#include "compiler/spirv/reader/tools.hpp"
#include "compiler/spirv/translator.hpp"

namespace scoria::compiler::spirv {
namespace {

struct StageInfo {
  spv::ExecutionModel model;
  const char* name;
};

constexpr StageInfo kStages[] = {{spv::ExecutionModel::GLCompute, "compute"}};  // by Stage

const Instruction& findEntryPoint(const Module& module, const Options& options) {
  const StageInfo& stage = kStages[static_cast<size_t>(options.stage)];
  std::string others;
  for (const Instruction& instruction : module.globals()) {
    if (instruction.op() != spv::Op::OpEntryPoint || instruction.as<spv::ExecutionModel>(0) != stage.model) continue;
    if (instruction.string(2) == options.entryPoint) return instruction;
    others += (others.empty() ? "; it has \"" : ", \"") + instruction.string(2) + "\"";
  }
  throw CompileError("the module has no " + std::string(stage.name) + " entry point named \"" + options.entryPoint +
                     "\"" + others);
}

}  // namespace

ir::Function translate(std::span<const uint32_t> words, const Options& options) {
  const Module module(words);
  checkSupport(module);
  validate(module);

  ir::Function function;
  {
    Translator translator(module, findEntryPoint(module, options), options, function);
    translateGlobals(translator);
    translateEntryPoint(translator);
  }
  return function;
}

}  // namespace scoria::compiler::spirv
