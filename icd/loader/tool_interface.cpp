#include "icd/loader/tool_interface.hpp"

#include <exception>
#include <memory>
#include <utility>

#include "compiler/compiler.hpp"
#include "host/build_id.hpp"
#include "icd/device/thread_count.hpp"
#include "icd/pipeline/compiler_options.hpp"

namespace scoria::icd {
namespace {

using settings::ToolInterface;

template <class Body>
std::string failureOf(const Body& body) {
  try {
    body(settings::readEnvironment());
    return {};
  } catch (const std::exception& error) {
    return error.what();
  }
}

std::string listOf(const abi::Checks& checks) {
  std::string list;
  for (const auto& [name, member] : abi::kNamedChecks) {
    if (checks.*member) list.append(list.empty() ? "" : ", ").append(name);
  }
  return list.empty() ? "off" : list;
}

std::string describeForTool(const ToolInterface::Sink& sink) {
  return failureOf([&](const settings::Settings& settings) {
    const host::CpuLevel cpu = host::resolve(settings.cpu);
    const bool runsHere = host::cpuSupports(cpu);
    sink("build", host::buildId());
    sink("cpu", std::string(settings::nameOf(cpu)) + (runsHere ? "" : " (which this CPU cannot run)"));
    sink("subgroup size",
         std::to_string(settings.subgroupSize != 0 ? settings.subgroupSize : host::capabilitiesOf(cpu).registerLanes));
    sink("threads", std::to_string(threadCountFor(settings)));
    sink("checks", listOf(settings.checks));
    sink("cache", settings.cacheFolder.empty() ? "off" : settings.cacheFolder);
  });
}

std::string compileForTool(const ToolInterface::Shader& shader, const ToolInterface::Sink& sink) {
  return failureOf([&](const settings::Settings& settings) {
    compiler::Options options = compilerOptions(settings);
    options.entryPoint = shader.entryPoint;
    options.specialization = shader.specialization;
    compiler::checkModule(shader.spirv);
    compiler::compileShader(shader.spirv, compiler::resolved(compiler::withoutPipeline(shader.spirv, options)), sink);
  });
}

}  // namespace

const ToolInterface* toolInterface() {
  static constexpr ToolInterface kInterface{describeForTool, compileForTool};
  return &kInterface;
}

}  // namespace scoria::icd
