// The stages of a compile, in order.
#include "compiler/compiler.hpp"

#include <algorithm>

#include "compiler/checkers/mark_accesses.hpp"
#include "compiler/checkers/push_words.hpp"
#include "compiler/checkers/track_taints.hpp"
#include "compiler/codegen/generate.hpp"
#include "compiler/codegen/lane_count.hpp"
#include "compiler/image/operation.hpp"
#include "compiler/ir/print.hpp"
#include "compiler/ir/verify.hpp"
#include "compiler/llvm/machine_code.hpp"
#include "compiler/passes/passes.hpp"
#include "compiler/remarks.hpp"
#include "compiler/spirv/front_end.hpp"
#include "host/float_mode.hpp"

namespace scoria::compiler {
namespace {

// Numbers the stages, and makes their text only if somebody reads it.
class StageDump {
 public:
  explicit StageDump(const DumpSink& sink) : sink_(sink) {}

  template <class MakeText>
  void operator()(std::string_view name, MakeText makeText) {
    if (!sink_) return;
    const std::string number = std::to_string(count_++);
    sink_((number.size() < 2 ? "0" : "") + number + "-" + std::string(name), makeText());
  }

 private:
  const DumpSink& sink_;
  uint32_t count_ = 0;
};

void assemble(Code& code, Kernel& kernel, StageDump& dump) {
  kernel.layout.workspaceBytes += uint64_t{finishCode(code)} * kernel.layout.subgroups;
  kernel.layout.instructions = instructionCount(code);
  dump("llvm.ll", [&] { return llvmText(code); });
  dump("assembly.s", [&] { return assemblyText(code); });
  kernel.object = emitObject(code);
}

}  // namespace

Options resolved(Options options) {
  options.cpu = host::resolve(options.cpu);
  if (options.subgroupSize == 0) options.subgroupSize = host::capabilitiesOf(options.cpu).registerLanes;
  return options;
}

void checkModule(std::span<const uint32_t> spirv) { spirv::check(spirv); }

Synopsis surveyShader(std::span<const uint32_t> spirv, const Options& options) {
  const host::ScopedFloatMode mode;
  const ir::Function function = spirv::translate(spirv, options);
  const ir::Resources& resources = function.resources;
  const bool hintable = std::ranges::any_of(resources.calls, [](const ir::HostCall& call) {
    return call.kind == ir::HostCall::Kind::Image && image::Operation::of(call).namesTexel() &&
           image::Declaration::of(call).format == 0;
  });
  return {resources.workgroupSize, resources.linkage, resources.rays,
          function.nodeCount(),    hintable,          codegen::groupsAlongRow(function, options)};
}

Kernel compileShader(std::span<const uint32_t> spirv, const Options& options, const DumpSink& sink) {
  const host::ScopedFloatMode mode;
  StageDump dump(sink);
  dump("input.spvasm", [&] { return spirv::disassemble(spirv); });
  ir::Function function = spirv::translate(spirv, options);
  function.resources.runsByRows = options.runsByRows;
  dump("translate.ir", [&] { return ir::print(function); });
  if (options.checks.uninit || options.checks.strict) {
    function = checkers::trackTaints(std::move(function), options);
    dump("track-taints.ir", [&] { return ir::print(function); });
  }
  function = passes::optimize(std::move(function), [&](std::string_view pass, const ir::Function& result) {
    dump(std::string(pass) + ".ir", [&] { return ir::print(result); });
  });
  const uint32_t lanes = codegen::chooseLaneCount(function, options);
  if (options.stage == Stage::Compute && !options.debug) {
    function = passes::narrowLoneLanes(std::move(function), lanes);
    dump("narrow-lone-lanes.ir", [&] { return ir::print(function); });
    if (ir::verifiesEachStage()) ir::verify(function, ir::Scopes::Closed, "narrow-lone-lanes");
  }
  checkers::markAccesses(function, options);

  Code code(kKernelSymbol, options.cpu, options.tier);
  codegen::Generated generated = codegen::generateShader(function, options, lanes, code);
  assemble(code, generated.kernel, dump);
  if (options.checks.uninit) generated.kernel.layout.pushWords = checkers::pushWordsOf(function);
  const std::span<const uint32_t> names = spirv::namesIn(spirv);
  generated.kernel.layout.namesEndWord = names.data() + names.size() - spirv.data();
  dump("remarks.txt", [&] { return remarksText(generated, spirv); });
  return std::move(generated.kernel);
}

Kernel compileRoutine(ir::Function function, CpuLevel cpu, uint32_t lanes, const DumpSink& sink) {
  const host::ScopedFloatMode mode;
  StageDump dump(sink);
  const Options options = resolved({.subgroupSize = lanes, .cpu = cpu});
  function = passes::optimize(std::move(function));
  dump("routine.ir", [&] { return ir::print(function); });
  Code code(kKernelSymbol, options.cpu);
  Kernel kernel = codegen::generateRoutine(function, options, code).kernel;
  assemble(code, kernel, dump);
  return kernel;
}

// Every output is kept, and every attribute and attachment is four floats.
Options withoutPipeline(std::span<const uint32_t> spirv, Options options) {
  constexpr uint32_t kFourFloats = 109;  // VK_FORMAT_R32G32B32A32_SFLOAT
  options.stage = spirv::stageOf(spirv, options.entryPoint);
  for (uint16_t location = 0; location < graphics::kMaxLocations; ++location) {
    options.vertex.attributes[location] = {
        .format = kFourFloats, .strideBytes = 4 * sizeof(float), .binding = location};
  }
  options.vertex.keepsAllOutputs = true;
  options.fragment.colors.fill({.format = kFourFloats});
  return options;
}

std::vector<uint32_t> emptyFragmentShader() { return spirv::emptyFragmentShader(); }

}  // namespace scoria::compiler
