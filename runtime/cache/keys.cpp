#include "runtime/cache/keys.hpp"

#include "host/build_id.hpp"
#include "runtime/cache/byte_stream.hpp"

namespace scoria::runtime {

Digest shaderKey(const Digest& module, const Options& options) {
  ByteWriter writer;
  writer.list(host::buildId());
  writer.value(module);
  writer.list(options.entryPoint);
  writer.value(std::array{static_cast<uint32_t>(options.stage), static_cast<uint32_t>(options.cpu),
                          options.subgroupSize, static_cast<uint32_t>(options.specialization.size())});
  writer.value(options.checks);
  writer.value(options.robustness);
  if (options.stage == Stage::Vertex) writer.value(options.vertex);
  if (options.stage == Stage::Fragment) writer.value(options.fragment);
  writer.value(std::array{options.stoppable, options.countsLines, options.debug, options.fillsSubgroups,
                          options.callsColorRoutine, options.runsByRows, options.tracksPushConstants,
                          options.bindings.has_value()});
  for (const auto& [id, value] : options.specialization) writer.value(std::array{uint64_t{id}, value});
  if (options.bindings) {
    for (const auto& [name, layout] : *options.bindings) {
      writer.value(std::array{name.first, name.second, static_cast<uint32_t>(layout.kind), layout.slot,
                              layout.offsetBytes, layout.strideBytes, layout.count,
                              static_cast<uint32_t>(layout.type)});
    }
  }
  return digest(writer.bytes);
}

Digest codeKey(const Digest& shader, Tier tier) {
  ByteWriter writer;
  writer.value(shader);
  writer.value(tier);
  return digest(writer.bytes);
}

Digest routineKey(CpuLevel cpu, std::span<const std::byte> variant) {
  ByteWriter writer;
  writer.list(host::buildId());
  writer.value(cpu);
  writer.list(variant);
  return digest(writer.bytes);
}

}  // namespace scoria::runtime
