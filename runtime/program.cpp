#include "runtime/program.hpp"

#include "host/build_id.hpp"
#include "runtime/cache/byte_stream.hpp"
#include "runtime/cache/stored_kernel.hpp"
#include "runtime/executable.hpp"
#include "runtime/image/specialise.hpp"

namespace scoria::runtime {
namespace {

std::shared_ptr<const Program> programOf(Kernel kernel, const Words& spirv, const Options& options) {
  if (!ir::usesImages(kernel.calls)) return makeProgram(std::move(kernel), spirv, options);
  // Debuggers and checkers keep state that belongs to one piece of code.
  const bool staysAsItIs = options.debug || options.checks.race || options.checks.uninit;
  Specialiser specialiser{.siteCount = static_cast<uint32_t>(kernel.calls.size()),
                                 .callsPerCompile = staysAsItIs ? 0 : callsPerCompile(spirv->size())};
  specialiser.compile = [spirv, options](const std::vector<compiler::ImageHint>& hints) {
    Options hinted = options;
    hinted.imageHints = hints;
    return makeProgram(compileShader(*spirv, hinted, {}), spirv, hinted);
  };
  return specialising(makeProgram(std::move(kernel), spirv, options), std::move(specialiser));
}

}  // namespace

std::shared_ptr<const Program> compile(const Words& spirv, const Options& requested, const compiler::DumpSink& sink) {
  const Options options = resolved(requested);
  return programOf(compiler::compileShader(*spirv, options, sink), spirv, options);
}

std::unique_ptr<Routine> compileRoutine(ir::Function function, CpuLevel cpu, uint32_t lanes) {
  Options options = compiler::resolved({.subgroupSize = lanes, .cpu = cpu});
  Kernel kernel = compiler::compileRoutine(std::move(function), options);
  return makeRoutine(std::move(kernel), std::move(options));
}

Digest cacheKey(std::span<const uint32_t> spirv, const Options& options) {
  const CpuLevel cpu = resolve(options.cpu);
  ByteWriter writer;
  writer.list(host::buildId());
  writer.value(digest(std::as_bytes(spirv)));
  writer.list(options.entryPoint);
  writer.value(std::array{static_cast<uint32_t>(options.stage), static_cast<uint32_t>(cpu),
                          options.subgroupSize != 0 ? options.subgroupSize : host::capabilitiesOf(cpu).registerLanes,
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
  std::optional<Kernel> kernel = restoreKernel(bytes, cacheKey(*spirv, options));
  return kernel ? programOf(std::move(*kernel), spirv, resolved(options)) : nullptr;
}

}  // namespace scoria::runtime
