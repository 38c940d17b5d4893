#include "icd/pipeline/program_source.hpp"

#include "host/thread.hpp"
#include "runtime/cache/disk_cache.hpp"
#include "icd/device/device.hpp"
#include "icd/pipeline/dump.hpp"
#include "icd/pipeline/pipeline_cache.hpp"

namespace scoria::icd {

ObtainedProgram obtainProgram(const Device& device, PipelineCache* cache, const compiler::Words& spirv,
                              const compiler::Options& options, bool mayCompile) {
  const compiler::Digest key = runtime::cacheKey(*spirv, options);
  const compiler::DumpSink dump = dumpSinkFor(device, key);
  const runtime::DiskCache& disk = device.diskCache();

  if (const runtime::CachedCode code = cache != nullptr ? cache->code.find(key) : nullptr; code && !dump) {
    if (auto program = runtime::load(*code, spirv, options)) return {std::move(program), true};
  }
  if (const std::optional<std::string> stored = dump ? std::nullopt : disk.read(key)) {
    const std::span<const std::byte> code = std::as_bytes(std::span(*stored));
    if (auto program = runtime::load(code, spirv, options)) {
      if (cache != nullptr) cache->code.store(key, code);
      return {std::move(program)};
    }
  }
  if (!mayCompile) return {};

  // The compiler recurses as deeply as the shader nests, which may take a megabyte.
  std::shared_ptr<const runtime::Program> program;
  host::runOnRoomyStack([&] { program = runtime::compile(spirv, options, dump); });
  if (!options.debug && (cache != nullptr || disk.enabled())) {
    const std::vector<std::byte> code = program->serialize();
    if (cache != nullptr) cache->code.store(key, code);
    disk.write(key, code);
  }
  return {std::move(program)};
}

}  // namespace scoria::icd
