#include "tests/fuzz/target.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <map>
#include <sstream>
#include <stdexcept>

#include "compiler/compiler.hpp"
#include "compiler/ir/verify.hpp"
#include "compiler/passes/passes.hpp"
#include "compiler/spirv/front_end.hpp"
#include "diagnostics/layer_message.hpp"
#include "diagnostics/output/json_form.hpp"
#include "diagnostics/output/text_form.hpp"
#include "diagnostics/suppressions/suppressions.hpp"
#include "diagnostics/text.hpp"
#include "runtime/cache/code_store.hpp"
#include "runtime/cache/stored_kernel.hpp"
#include "settings/settings.hpp"
#include "tests/fuzz/region_tags.hpp"
#include "tests/fuzz/spirv_mutation.hpp"
#include "tests/fuzz/structures.hpp"

namespace scoria::tests {
namespace {

using Seeds = std::vector<std::string>;

std::span<const std::byte> bytesOf(std::string_view text) { return std::as_bytes(std::span(text)); }
std::string textOf(std::span<const std::byte> bytes) {
  return {reinterpret_cast<const char*>(bytes.data()), bytes.size()};
}

// The header's word for the generator, which the driver ignores, chooses how a module is compiled.
struct Choices {
  bool debug : 1;
  bool checksAll : 1;
  bool makesMachineCode : 1;  // which takes ten times as long as the rest
  uint32_t subgroupShift : 2;
  uint32_t cpu : 2;
};

compiler::Options optionsFor(const Spirv& words, const Choices& choices) {
  return compiler::withoutPipeline(
      words, {.subgroupSize = 4U << choices.subgroupShift,
              .cpu = static_cast<host::CpuLevel>(std::max<int>(choices.cpu, 1)),
              .checks = {.uninit = choices.checksAll, .race = choices.checksAll, .strict = choices.checksAll},
              .debug = choices.debug});
}

void compileSpirv(const Spirv& words) {
  using namespace compiler;
  const auto choices = std::bit_cast<Choices>(words.size() > kGeneratorWord ? words[kGeneratorWord] : 0);
  const Options options = optionsFor(words, choices);
  checkModule(words);
  if (choices.makesMachineCode) {
    compileShader(words, options);
    return;
  }
  const ir::Function function = passes::optimize(spirv::translate(words, options));
  const std::vector<ir::Location>& locations = function.resources.locations;
  spirv::Describer(words).describe(locations, static_cast<LocationId>(locations.size() / 2));
}

bool readSpirv(std::string_view input) {
  [[maybe_unused]] static const int verifies = setenv(compiler::ir::kVerifyVariable, "1", 1);
  const Spirv words = wordsOf(input);
  try {
    compileSpirv(words);
    return true;
  } catch (const compiler::CompileError& error) {
    if (std::string_view(error.what()).starts_with("internal error")) throw;
    compiler::spirv::disassemble(words);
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
  return runtime::restoreKernel(bytesOf(std::string(input) + textOf(std::as_bytes(std::span(checksum)))), {})
      .has_value();
}

Seeds cacheEntrySeeds() {
  const compiler::Kernel kernel{
      .calls = {{.words = {1, 2}, .text = "%d %d"}}, .locations = {{}, {40}}, .object = std::vector<std::byte>(20)};
  const std::string stored = textOf(runtime::storeKernel(kernel, {}));
  return {stored.substr(0, stored.size() - sizeof(compiler::Digest))};
}

std::string serialized(runtime::CodeStore& store) {
  std::vector<std::byte> bytes(store.serializedBytes());
  if (!store.serialize(bytes).complete) throw std::logic_error("a pipeline cache does not fit its own size");
  return textOf(bytes);
}

bool readPipelineCache(std::string_view input) {
  runtime::CodeStore store;
  store.deserialize(bytesOf(input));
  const size_t keptBytes = serialized(store).size();
  if (keptBytes > input.size()) throw std::logic_error("a pipeline cache holds more than it was given");
  return keptBytes == input.size();
}

Seeds pipelineCacheSeeds() {
  runtime::CodeStore store;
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
  return {"# known\nkind=misaligned file=third_party/*\n", "kind=validation vuid=VUID-vkCmdDraw-None-* program=game\n",
          "kind=out-of-bounds file=*/blur.comp:10-14 buffer=\"shadow map ?\"\r\n"};
}

// The lines are a VUID, the name of a buffer, and then the text. It counts as accepted if a call is found in them.
bool readLayerMessage(std::string_view input) {
  using namespace diagnostics;
  const auto takeLine = [&] {
    const std::string_view line = input.substr(0, input.find('\n'));
    input.remove_prefix(std::min(line.size() + 1, input.size()));
    return line;
  };
  LayerMessage message{.vuid = takeLine(), .number = 0x2a};
  message.objects.push_back({LayerMessage::NamedObject::Type::Buffer, takeLine()});
  message.text = input;
  const Fault fault = faultOf(message);
  isAboutMissingObject(*fault.violation);

  std::istringstream lines(textForm(fault));
  bool isFirst = true;
  for (std::string line; std::getline(lines, line); isFirst = false) {
    const bool isMarked = isFirst || line.starts_with("  | ") || line.starts_with("  about \"");
    if (!isMarked || printable(line) != line) throw std::logic_error("a message's text can pass for the report's own");
  }
  if (faultJson(fault, {}).find('\n') != std::string::npos) throw std::logic_error("a record has several lines");
  return !fault.origin.command.empty();
}

Seeds layerMessageSeeds() {
  return {
      "VUID-vkDestroyBuffer-buffer-00922\nmesh\nValidation Error: [ VUID-vkDestroyBuffer-buffer-00922 ] Object 0: "
      "handle = 0x1, name = mesh, type = VK_OBJECT_TYPE_BUFFER; | MessageID = 0x2a | It is in use. The Vulkan spec "
      "states: Wait.",
      "A\n\nvkCmdFillBuffer(): Invalid VkBuffer Object 0x1.\nThe Vulkan spec states: No.", "\n\nvkA:"};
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
  static constexpr std::array<FuzzTarget, 8> kTargets{{{"spirv", readSpirv, spirvSeeds, mutateSpirv},
                                                       {"cache_entry", readCacheEntry, cacheEntrySeeds},
                                                       {"pipeline_cache", readPipelineCache, pipelineCacheSeeds},
                                                       {"structure", readStructure, structureSeeds},
                                                       {"suppressions", readSuppressions, suppressionSeeds},
                                                       {"layer_message", readLayerMessage, layerMessageSeeds},
                                                       {"region_tags", readRegionTags, regionTagSeeds},
                                                       {"settings", readSettings, settingSeeds}}};
  return kTargets;
}

}  // namespace scoria::tests
