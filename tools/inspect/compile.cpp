#include "tools/inspect/compile.hpp"

#include <algorithm>
#include <cstring>
#include <filesystem>
#include <stdexcept>
#include <utility>

#include "diagnostics/suppressions/glob.hpp"
#include "diagnostics/suppressions/typed_file.hpp"
#include "diagnostics/text.hpp"
#include "tools/inspect/constant.hpp"
#include "tools/inspect/driver_library.hpp"
#include "tools/support/files.hpp"
#include "tools/support/installation.hpp"
#include "tools/support/terminal.hpp"

namespace scoria::tools {
namespace {

struct StageText {
  std::string name;
  std::string text;
};

std::vector<uint32_t> readModule(const std::string& path) {
  std::string bytes = diagnostics::readFile(path);
  const bool bigEndian = bytes.starts_with("\x07\x23\x02\x03");
  if (!bigEndian && !bytes.starts_with("\x03\x02\x23\x07")) {
    throw std::runtime_error(diagnostics::quote(path) +
                             " is not a SPIR-V binary; for GLSL, run glslangValidator -V -g on it first");
  }
  if (bytes.size() % sizeof(uint32_t) != 0) {
    throw std::runtime_error(diagnostics::quote(path) + " is cut short: its size is not a multiple of 4 bytes");
  }
  std::vector<uint32_t> words(bytes.size() / sizeof(uint32_t));
  std::memcpy(words.data(), bytes.data(), bytes.size());
  if (bigEndian) std::ranges::transform(words, words.begin(), [](uint32_t word) { return __builtin_bswap32(word); });
  return words;
}

bool isNamedBy(const StageText& stage, const std::string& part) {
  return diagnostics::matchesGlob("*" + part + "*", stage.name);
}

void requireStage(const std::vector<StageText>& stages, const std::string& part) {
  std::string names;
  for (const StageText& stage : stages) {
    if (isNamedBy(stage, part)) return;
    names += (names.empty() ? "" : ", ") + stage.name;
  }
  throw std::runtime_error("no stage has " + diagnostics::quote(part) + " in its name; the stages are " + names);
}

void show(const std::vector<StageText>& stages, bool listOnly, const std::string& folder) {
  if (!folder.empty() && !listOnly) std::filesystem::create_directories(folder);
  for (const auto& [name, text] : stages) {
    if (listOnly) {
      print(stdout, name + "\n");
    } else if (!folder.empty()) {
      const std::string path = std::filesystem::path(folder) / name;
      ResultFile(path).write(text);
      print(stdout, diagnostics::printable(path) + "\n");
    } else {
      if (stages.size() > 1) print(stdout, painted(stdout, Tone::Heading, "==== " + name + " ====") + "\n");
      print(stdout, diagnostics::printableLines(text) + (text.empty() || text.ends_with('\n') ? "" : "\n"));
    }
  }
}

}  // namespace

int run(const CompileOptions& options) {
  const settings::Settings settings = exportSettings(options.settings);
  settings::ToolInterface::Shader shader{.spirv = readModule(options.file), .entryPoint = options.entryPoint};
  for (const std::string& constant : options.constants) {
    const auto [id, bits] = parseConstant(constant);
    shader.specialization[id] = bits;
  }

  std::vector<StageText> stages;
  const std::string failure =
      loadDriver(findInstallation().library).compile(shader, [&](std::string_view name, std::string_view text) {
        stages.push_back({std::string(name), std::string(text)});
      });
  if (failure.empty()) {
    for (const std::string& part : options.stages) requireStage(stages, part);
  }
  std::erase_if(stages, [&](const StageText& stage) {
    return !options.stages.empty() &&
           std::ranges::none_of(options.stages, [&](const std::string& part) { return isNamedBy(stage, part); });
  });
  show(stages, options.listOnly, settings.dumpFolder);
  if (failure.empty()) return 0;
  complain(diagnostics::printable(options.file) + ": " + diagnostics::printableLines(failure));
  return 1;
}

}  // namespace scoria::tools
