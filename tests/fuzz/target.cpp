#include "tests/fuzz/target.hpp"

#include <algorithm>
#include <array>
#include <filesystem>
#include <fstream>
#include <map>
#include <stdexcept>

#include "compiler/compiler.hpp"
#include "compiler/runtime/stored_kernel.hpp"
#include "compiler/spirv/front_end.hpp"
#include "diagnostics/suppressions/suppressions.hpp"
#include "icd/cache/code_store.hpp"
#include "icd/settings/settings.hpp"
#include "tests/fuzz/spirv_mutation.hpp"

namespace scoria::tests {
namespace {

using Seeds = std::vector<std::string>;

std::span<const std::byte> bytesOf(std::string_view text) { return std::as_bytes(std::span(text)); }
std::string textOf(std::span<const std::byte> bytes) {
  return {reinterpret_cast<const char*>(bytes.data()), bytes.size()};
}

// The header's word for the generator, which the driver ignores, chooses the options.
compiler::Options optionsFor(const Spirv& words) {
  const uint32_t choices = words.size() > kGeneratorWord ? words[kGeneratorWord] : 0;
  const bool checksAll = (choices & 2) != 0;
  return compiler::withoutPipeline(words, {.subgroupSize = 4U << (choices >> 2 & 3),
                                           .cpu = static_cast<compiler::CpuLevel>(choices >> 4 & 3),
                                           .checks = {.uninit = checksAll, .race = checksAll},
                                           .debug = (choices & 1) != 0});
}

bool readSpirv(std::string_view input) {
  using namespace compiler;
  constexpr uint32_t kDescribed[] = {1, 20};
  const auto words = std::make_shared<const Spirv>(wordsOf(input));
  spirv::disassemble(*words);
  try {
    const auto program = compile(words, optionsFor(*words));
    for (const uint32_t location : kDescribed) program->describe(LocationId{location});
    return true;
  } catch (const CompileError&) {
    return false;
  }
}

Seeds spirvSeeds() {
  std::map<std::string, std::string> sources{{"shader.vert", R"(
      layout(location = 0) in vec3 position; layout(location = 1) out mat2 turn;
      layout(binding = 0) uniform sampler2D heights;
      void main() { turn = mat2(gl_InstanceIndex); gl_Position = textureLod(heights, position.xy, 0); })"}};
  for (const std::filesystem::path path :
       {"examples/linked_list/walk.comp", "tests/tools/debug/shader.frag", "tests/tools/debug/tour.comp"}) {
    std::getline(std::ifstream(SCORIA_SOURCE_DIR / path), sources[path.filename()], '\0');
  }
  Seeds seeds;
  for (const auto& [name, source] : sources) {
    for (const DebugInfo debug : {DebugInfo::None, DebugInfo::Lines, DebugInfo::Full}) {
      Spirv module = glsl(source, {.debug = debug, .fileName = name});
      module[kGeneratorWord] = static_cast<uint32_t>(seeds.size());
      seeds.push_back(textOf(std::as_bytes(std::span(module))));
    }
  }
  return seeds;
}

// The input is given the checksum that no fuzzer could find.
bool readCacheEntry(std::string_view input) {
  const compiler::Digest checksum = compiler::digest(bytesOf(input));
  return compiler::runtime::restoreKernel(bytesOf(std::string(input) + textOf(std::as_bytes(std::span(checksum)))), {})
      .has_value();
}

Seeds cacheEntrySeeds() {
  const compiler::runtime::Kernel kernel{.tables = std::vector<std::byte>(9),
                                         .calls = {{.words = {1, 2}, .text = "%d %d"}},
                                         .locations = {{}, {40}},
                                         .object = std::vector<std::byte>(20)};
  const std::string stored = textOf(compiler::runtime::storeKernel(kernel, {}));
  return {stored.substr(0, stored.size() - sizeof(compiler::Digest))};
}

std::string serialized(const icd::CodeStore& store) {
  std::vector<std::byte> bytes(store.serializedBytes());
  if (!store.serialize(bytes).complete) throw std::logic_error("a pipeline cache does not fit its own size");
  return textOf(bytes);
}

bool readPipelineCache(std::string_view input) {
  icd::CodeStore store;
  store.deserialize(bytesOf(input));
  const size_t keptBytes = serialized(store).size();
  if (keptBytes > input.size()) throw std::logic_error("a pipeline cache holds more than it was given");
  return keptBytes == input.size();
}

Seeds pipelineCacheSeeds() {
  icd::CodeStore store;
  for (const uint8_t key : {1, 2}) store.store({key}, bytesOf(cacheEntrySeeds()[0]));
  return {serialized(store)};
}

bool readSuppressions(std::string_view input) {
  try {
    const auto rules = diagnostics::Suppressions::parse(input, "input");
    rules.match({diagnostics::FaultKind::OutOfBounds, "shaders/blur.comp", 14, "shadow map 2"});
    return true;
  } catch (const std::runtime_error&) {
    return false;
  }
}

Seeds suppressionSeeds() {
  return {"# known\nkind=misaligned file=third_party/*\n",
          "kind=out-of-bounds file=*/blur.comp:10-14 buffer=\"shadow map ?\"\r\n"};
}

// Each line is the value of the next variable.
bool readSettings(std::string_view input) {
  settings::Settings parsed;
  try {
    for (const settings::Variable& variable : settings::variables()) {
      const std::string_view value = input.substr(0, input.find('\n'));
      input.remove_prefix(std::min(value.size() + 1, input.size()));
      settings::apply(variable, value, parsed);
    }
    return true;
  } catch (const settings::BadSetting&) {
    return false;
  }
}

Seeds settingSeeds() {
  Seeds seeds;
  for (size_t line = 0; line < settings::variables().size(); ++line) {
    for (const char* value : {" Default,race ", "lose-device", "16", "x86-64-v2", "1"}) {
      if (std::string input = std::string(line, '\n') + value; readSettings(input)) seeds.push_back(std::move(input));
    }
  }
  return seeds;
}

}  // namespace

std::span<const FuzzTarget> fuzzTargets() {
  static constexpr std::array<FuzzTarget, 5> kTargets{{{"spirv", readSpirv, spirvSeeds, mutateSpirv},
                                                       {"cache_entry", readCacheEntry, cacheEntrySeeds},
                                                       {"pipeline_cache", readPipelineCache, pipelineCacheSeeds},
                                                       {"suppressions", readSuppressions, suppressionSeeds},
                                                       {"settings", readSettings, settingSeeds}}};
  return kTargets;
}

}  // namespace scoria::tests
