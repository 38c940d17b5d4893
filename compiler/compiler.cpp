// The stages of a compile, in order.
#include "compiler/compiler.hpp"

#include "compiler/checkers/mark_accesses.hpp"
#include "compiler/checkers/uninit/track_locals.hpp"
#include "compiler/codegen/generate.hpp"
#include "compiler/image/specialise.hpp"
#include "compiler/ir/print.hpp"
#include "compiler/llvm/machine_code.hpp"
#include "compiler/passes/passes.hpp"
#include "compiler/remarks.hpp"
#include "compiler/routine.hpp"
#include "compiler/runtime/byte_stream.hpp"
#include "compiler/runtime/executable.hpp"
#include "compiler/runtime/float_mode.hpp"
#include "compiler/runtime/stored_kernel.hpp"
#include "compiler/spirv/front_end.hpp"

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

Options resolved(Options options) {
  options.cpu = resolve(options.cpu);
  if (options.subgroupSize == 0) options.subgroupSize = defaultSubgroupSize(options.cpu);
  return options;
}

void assemble(Code& code, runtime::Kernel& kernel, StageDump& dump) {
  kernel.layout.workspaceBytes += uint64_t{finishCode(code)} * kernel.layout.subgroups;
  dump("llvm.ll", [&] { return llvmText(code); });
  dump("assembly.s", [&] { return assemblyText(code); });
  kernel.object = emitObject(code);
}

runtime::Kernel compileKernel(const Words& spirv, const Options& options, const DumpSink& sink) {
  const runtime::ScopedFloatMode mode;
  StageDump dump(sink);
  dump("input.spvasm", [&] { return spirv::disassemble(*spirv); });
  ir::Function function = spirv::translate(*spirv, options);
  dump("translate.ir", [&] { return ir::print(function); });
  if (options.checks.uninit) {
    function = checkers::trackLocals(std::move(function), options.stage);
    dump("track-locals.ir", [&] { return ir::print(function); });
  }
  function = passes::optimize(std::move(function), [&](std::string_view pass, const ir::Function& result) {
    dump(std::string(pass) + ".ir", [&] { return ir::print(result); });
  });
  checkers::markAccesses(function, options);

  Code code(runtime::kKernelSymbol, options.cpu);
  codegen::Generated generated = codegen::generateShader(function, options, code);
  assemble(code, generated.kernel, dump);
  dump("remarks.txt", [&] { return remarksText(generated, *spirv); });
  return std::move(generated.kernel);
}

std::shared_ptr<const Program> programOf(runtime::Kernel kernel, const Words& spirv, const Options& options) {
  if (!ir::usesImages(kernel.calls)) return runtime::makeProgram(std::move(kernel), spirv, options);
  // Debuggers and checkers keep state that belongs to one piece of code.
  const bool staysAsItIs = options.debug || options.checks.race || options.checks.uninit;
  image::Specialiser specialiser{.siteCount = static_cast<uint32_t>(kernel.calls.size()),
                                 .callsPerCompile = staysAsItIs ? 0 : image::callsPerCompile(spirv->size())};
  specialiser.compile = [spirv, options](const std::vector<ImageHint>& hints) {
    Options hinted = options;
    hinted.imageHints = hints;
    return runtime::makeProgram(compileKernel(spirv, hinted, {}), spirv, hinted);
  };
  return image::specialising(runtime::makeProgram(std::move(kernel), spirv, options), std::move(specialiser));
}

}  // namespace

std::shared_ptr<const Program> compile(const Words& spirv, const Options& requested, const DumpSink& sink) {
  const Options options = resolved(requested);
  return programOf(compileKernel(spirv, options, sink), spirv, options);
}

std::unique_ptr<Routine> compileRoutine(ir::Function function, CpuLevel cpu, uint32_t lanes) {
  const runtime::ScopedFloatMode mode;
  Options options = resolved({.subgroupSize = lanes, .cpu = cpu});
  function = passes::optimize(std::move(function));
  Code code(runtime::kKernelSymbol, options.cpu);
  runtime::Kernel kernel = codegen::generateRoutine(function, options, code).kernel;
  const DumpSink nowhere;
  StageDump dump(nowhere);
  assemble(code, kernel, dump);
  return runtime::makeRoutine(std::move(kernel), std::move(options));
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

Words emptyFragmentShader() { return std::make_shared<const std::vector<uint32_t>>(spirv::emptyFragmentShader()); }

Digest cacheKey(std::span<const uint32_t> spirv, const Options& options) {
  const CpuLevel cpu = resolve(options.cpu);
  runtime::ByteWriter writer;
  writer.list(buildId());
  writer.value(digest(std::as_bytes(spirv)));
  writer.list(options.entryPoint);
  writer.value(std::array{static_cast<uint32_t>(options.stage), static_cast<uint32_t>(cpu),
                          options.subgroupSize != 0 ? options.subgroupSize : defaultSubgroupSize(cpu),
                          static_cast<uint32_t>(options.specialization.size())});
  writer.value(options.checks);
  writer.value(options.robustness);
  if (options.stage == Stage::Vertex) writer.value(options.vertex);
  if (options.stage == Stage::Fragment) writer.value(options.fragment);
  writer.value(std::array{options.stoppable, options.debug, options.bindings.has_value()});
  for (const auto& [id, value] : options.specialization) writer.value(std::array{uint64_t{id}, value});
  if (options.bindings) {
    for (const auto& [name, layout] : *options.bindings) {
      writer.value(std::array{name.first, name.second, static_cast<uint32_t>(layout.kind), layout.slot,
                              layout.offsetBytes, layout.strideBytes, layout.count});
    }
  }
  return digest(writer.bytes);
}

std::shared_ptr<const Program> load(std::span<const std::byte> bytes, const Words& spirv, const Options& options) {
  if (options.debug) return nullptr;
  std::optional<runtime::Kernel> kernel = runtime::restoreKernel(bytes, cacheKey(*spirv, options));
  return kernel ? programOf(std::move(*kernel), spirv, resolved(options)) : nullptr;
}

}  // namespace scoria::compiler
