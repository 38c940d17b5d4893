#include "compiler/spirv/front_end.hpp"

#include <algorithm>
#include "compiler/spirv/flow/control_flow.hpp"
#include "compiler/spirv/globals.hpp"
#include "compiler/spirv/reader/support.hpp"
#include "compiler/spirv/reader/validation.hpp"
#include "compiler/spirv/storage/loans.hpp"
#include "compiler/spirv/translator.hpp"

namespace scoria::compiler::spirv {
namespace {

// By Stage.
constexpr std::array kExecutionModels{
    spv::ExecutionModel::GLCompute,        spv::ExecutionModel::Vertex,          spv::ExecutionModel::Fragment,
    spv::ExecutionModel::RayGenerationKHR, spv::ExecutionModel::IntersectionKHR, spv::ExecutionModel::AnyHitKHR,
    spv::ExecutionModel::ClosestHitKHR,    spv::ExecutionModel::MissKHR,         spv::ExecutionModel::CallableKHR};

const Instruction& findEntryPoint(const Module& module, const Options& options) {
  const spv::ExecutionModel model = kExecutionModels[static_cast<size_t>(options.stage)];
  std::string others;
  for (const Instruction& instruction : module.globals()) {
    if (instruction.op() != spv::Op::OpEntryPoint || instruction.as<spv::ExecutionModel>(0) != model) continue;
    if (instruction.string(2) == options.entryPoint) return instruction;
    others += (others.empty() ? "; it has \"" : ", \"") + instruction.string(2) + "\"";
  }
  throw CompileError("the module has no " + std::string(nameOf(options.stage)) + " entry point named \"" +
                     options.entryPoint + "\"" + others);
}

}  // namespace

Stage stageOf(std::span<const uint32_t> words, std::string_view entryPoint) {
  const Module module(words);
  for (const Instruction& instruction : module.globals()) {
    if (instruction.op() != spv::Op::OpEntryPoint || instruction.string(2) != entryPoint) continue;
    const auto* model = std::ranges::find(kExecutionModels, instruction.as<spv::ExecutionModel>(0));
    if (model != kExecutionModels.end()) return static_cast<Stage>(model - kExecutionModels.begin());
  }
  return Stage::Compute;
}

std::span<const uint32_t> namesIn(std::span<const uint32_t> words) {
  const auto skipWhile = [&](size_t at, bool isName) {
    while (at < words.size() && words[at] >> spv::WordCountShift != 0) {
      const auto op = static_cast<spv::Op>(words[at] & spv::OpCodeMask);
      if (op == spv::Op::OpFunction || (op == spv::Op::OpName || op == spv::Op::OpMemberName) != isName) break;
      at += words[at] >> spv::WordCountShift;
    }
    return std::min(at, words.size());
  };
  const size_t start = skipWhile(kHeaderWords, false);
  return words.subspan(start, skipWhile(start, true) - start);
}

void check(std::span<const uint32_t> words) {
  const Module module(words);
  checkSupport(module);
  validate(module);
}

ir::Function translate(std::span<const uint32_t> words, const Options& options) {
  const Module module(words);
  for (Loans loans;;) {
    ir::Function function;
    {
      Translator translator(module, findEntryPoint(module, options), options, function, loans);
      translateGlobals(translator);
      translateEntryPoint(translator);
    }
    if (loans.settle(function)) return function;
  }
}

}  // namespace scoria::compiler::spirv
