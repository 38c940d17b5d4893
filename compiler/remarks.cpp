#include "compiler/remarks.hpp"

#include <set>

#include "compiler/spirv/front_end.hpp"
#include "diagnostics/text.hpp"

namespace scoria::compiler {

std::string remarksText(const codegen::Generated& generated, std::span<const uint32_t> spirv) {
  const Kernel& kernel = generated.kernel;
  std::string text = std::to_string(kernel.layout.lanes) + " invocations run in each vector";
  if (kernel.layout.subgroups > 1)
    text += ", and " + std::to_string(kernel.layout.subgroups) + " vectors make a workgroup";
  if (generated.runsByRows) text += ", from workgroups that are side by side";
  text += '\n';
  std::set<std::pair<uint32_t, std::string_view>> instructions;
  std::set<std::string> lines;
  spirv::Describer describer(spirv);
  for (const codegen::Remark& remark : generated.remarks) {
    const uint32_t word = kernel.locations[static_cast<uint32_t>(remark.location)].instructionWord;
    if (!instructions.emplace(word, remark.text).second) continue;
    const diagnostics::ShaderLocation where = describer.describe(kernel.locations, remark.location);
    const std::string place =
        where.source ? where.source->file + ":" + std::to_string(where.source->line) : where.instruction;
    const std::string line = diagnostics::printable(place) + ": remark: " + std::string(remark.text) + "\n";
    if (lines.insert(line).second) text += line;
  }
  return text;
}

}  // namespace scoria::compiler
