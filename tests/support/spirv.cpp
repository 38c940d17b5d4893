#include "tests/support/spirv.hpp"

#include <glslang/Public/ResourceLimits.h>
#include <glslang/Public/ShaderLang.h>
#include <glslang/SPIRV/GlslangToSpv.h>
#if __has_include(<glslang/MachineIndependent/localintermediate.h>)
#include <glslang/MachineIndependent/localintermediate.h>
#endif

#include <algorithm>
#include <array>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <spirv-tools/optimizer.hpp>
#include <stdexcept>

namespace scoria::tests {
namespace {

constexpr const char* kPreamble = R"(
#extension GL_EXT_buffer_reference : require
#extension GL_EXT_buffer_reference2 : require
#extension GL_EXT_buffer_reference_uvec2 : require
#extension GL_EXT_control_flow_attributes : require
#extension GL_EXT_demote_to_helper_invocation : require
#extension GL_EXT_multiview : require
#extension GL_EXT_nonuniform_qualifier : require
#extension GL_EXT_scalar_block_layout : require
#extension GL_EXT_shader_16bit_storage : require
#extension GL_EXT_shader_8bit_storage : require
#extension GL_EXT_shader_atomic_int64 : require
#extension GL_EXT_shader_explicit_arithmetic_types : require
#extension GL_KHR_memory_scope_semantics : require
#extension GL_KHR_shader_subgroup_arithmetic : require
#extension GL_KHR_shader_subgroup_ballot : require
#extension GL_KHR_shader_subgroup_clustered : require
#extension GL_KHR_shader_subgroup_quad : require
#extension GL_KHR_shader_subgroup_shuffle : require
#extension GL_KHR_shader_subgroup_shuffle_relative : require
#extension GL_KHR_shader_subgroup_vote : require
layout(buffer_reference, std430, buffer_reference_align = 4) buffer Uints { uint v[]; };
layout(buffer_reference, std430, buffer_reference_align = 4) buffer Ints { int v[]; };
layout(buffer_reference, std430, buffer_reference_align = 4) buffer Floats { float v[]; };
layout(buffer_reference, std430, buffer_reference_align = 16) buffer Vec4s { vec4 v[]; };
)";

// glslang keeps its tables of built-in functions, which are slow to make, for as long as this lives.
struct GlslangProcess {
  GlslangProcess() { glslang::InitializeProcess(); }
  ~GlslangProcess() { glslang::FinalizeProcess(); }
  GlslangProcess(const GlslangProcess&) = delete;
  GlslangProcess& operator=(const GlslangProcess&) = delete;
};

EShLanguage stageOf(const std::string& fileName) {
  constexpr std::pair<const char*, EShLanguage> kEndings[] = {
      {".vert", EShLangVertex},  {".frag", EShLangFragment},    {".rgen", EShLangRayGen}, {".rint", EShLangIntersect},
      {".rahit", EShLangAnyHit}, {".rchit", EShLangClosestHit}, {".rmiss", EShLangMiss},  {".rcall", EShLangCallable}};
  for (const auto& [ending, stage] : kEndings) {
    if (fileName.ends_with(ending)) return stage;
  }
  return EShLangCompute;
}

// The oldest Vulkan that accepts SPIR-V 1.`spirvMinor`.
glslang::EShTargetClientVersion clientFor(uint32_t spirvMinor) {
  if (spirvMinor == 0) return glslang::EShTargetVulkan_1_0;
  if (spirvMinor <= 3) return glslang::EShTargetVulkan_1_1;
  return spirvMinor <= 5 ? glslang::EShTargetVulkan_1_2 : glslang::EShTargetVulkan_1_3;
}

// With full debug information, glslang 12 reads the top of an empty stack of scopes at the initialiser of a global
// variable, and may crash. Initialisers run first in main() in any case, so they are moved there.
void moveInitialisersIntoMain([[maybe_unused]] const glslang::TIntermediate& shader) {
#if __has_include(<glslang/MachineIndependent/localintermediate.h>)
  glslang::TIntermSequence& globals = shader.getTreeRoot()->getAsAggregate()->getSequence();
  const auto isInitialiser = [](TIntermNode* node) {
    const glslang::TIntermAggregate* part = node->getAsAggregate();
    return !part || (part->getOp() != glslang::EOpFunction && part->getOp() != glslang::EOpLinkerObjects);
  };
  std::vector<TIntermNode*> initialisers;
  std::ranges::copy_if(globals, std::back_inserter(initialisers), isInitialiser);
  std::erase_if(globals, isInitialiser);
  const auto entry =
      std::ranges::find(globals, "main(", [](TIntermNode* node) { return node->getAsAggregate()->getName(); });
  glslang::TIntermSequence& parts = (*entry)->getAsAggregate()->getSequence();  // its parameters, then its body
  parts.insert(parts.begin() + 1, initialisers.begin(), initialisers.end());
#endif
}

// The tests' shaders are the fuzzer's best seeds.
Spirv keptInCorpus(Spirv module) {
  if (const char* folder = std::getenv("SCORIA_TEST_CORPUS")) {
    const std::string_view bytes(reinterpret_cast<const char*>(module.data()), module.size() * sizeof(uint32_t));
    std::ofstream(std::filesystem::path(folder) / std::to_string(std::hash<std::string_view>()(bytes))) << bytes;
  }
  return module;
}

spvtools::MessageConsumer appendTo(std::string& log) {
  return [&log](spv_message_level_t, const char*, const spv_position_t& position, const char* message) {
    log += "line " + std::to_string(position.line + 1) + ": " + message + "\n";
  };
}

}  // namespace

Spirv glsl(const std::string& source, const GlslOptions& options) {
  static const GlslangProcess process;
  constexpr int kVersion = 460;
  const char* text = source.c_str();
  const char* name = options.fileName.c_str();
  const EShLanguage stage = stageOf(options.fileName);
  const std::string preamble =
      (stage >= EShLangRayGen ? "#extension GL_EXT_ray_tracing : require\n" : "") + std::string(kPreamble);

  glslang::TShader shader(stage);
  shader.setStringsWithLengthsAndNames(&text, nullptr, &name, 1);
  if (source.find("#version") == std::string::npos) shader.setPreamble(preamble.c_str());
  shader.setEnvInput(glslang::EShSourceGlsl, stage, glslang::EShClientVulkan, 100);
  shader.setEnvClient(glslang::EShClientVulkan, clientFor(options.spirvMinor));
  shader.setEnvTarget(glslang::EShTargetSpv, static_cast<glslang::EShTargetLanguageVersion>(glslang::EShTargetSpv_1_0 |
                                                                                            options.spirvMinor << 8));
  shader.setDebugInfo(options.debug == DebugInfo::Full);

  const auto messages = static_cast<EShMessages>(EShMsgSpvRules | EShMsgVulkanRules |
                                                 (options.debug == DebugInfo::None ? EShMsgDefault : EShMsgDebugInfo));
  if (!shader.parse(GetDefaultResources(), kVersion, ECoreProfile, false, false, messages)) {
    throw std::runtime_error(shader.getInfoLog());
  }
  glslang::TProgram program;
  program.addShader(&shader);
  if (!program.link(messages)) throw std::runtime_error(program.getInfoLog());

  glslang::SpvOptions spvOptions;
  spvOptions.generateDebugInfo = options.debug != DebugInfo::None;
  spvOptions.emitNonSemanticShaderDebugInfo = options.debug == DebugInfo::Full;
  spvOptions.emitNonSemanticShaderDebugSource = options.debug == DebugInfo::Full;
  if (options.debug == DebugInfo::Full) moveInitialisersIntoMain(*program.getIntermediate(stage));
  Spirv module;
  glslang::GlslangToSpv(*program.getIntermediate(stage), module, &spvOptions);
  return keptInCorpus(std::move(module));
}

Spirv assemble(const std::string& text, uint32_t spirvMinor) {
  constexpr std::array kEnvironments{SPV_ENV_UNIVERSAL_1_0, SPV_ENV_UNIVERSAL_1_1, SPV_ENV_UNIVERSAL_1_2,
                                     SPV_ENV_UNIVERSAL_1_3, SPV_ENV_UNIVERSAL_1_4, SPV_ENV_UNIVERSAL_1_5,
                                     SPV_ENV_UNIVERSAL_1_6};
  std::string log;
  spvtools::SpirvTools tools(kEnvironments.at(spirvMinor));
  tools.SetMessageConsumer(appendTo(log));
  Spirv module;
  if (!tools.Assemble(text, &module)) throw std::runtime_error(log);
  return keptInCorpus(std::move(module));
}

Spirv optimise(const Spirv& module) {
  std::string log;
  spvtools::Optimizer optimiser(SPV_ENV_VULKAN_1_3);
  optimiser.SetMessageConsumer(appendTo(log));
  optimiser.RegisterPerformancePasses();
  spvtools::OptimizerOptions options;
  options.set_run_validator(false);
  Spirv optimised;
  if (!optimiser.Run(module.data(), module.size(), &optimised, options)) throw std::runtime_error(log);
  return keptInCorpus(std::move(optimised));
}

bool isValid(const Spirv& module) {
  spvtools::ValidatorOptions options;
  options.SetScalarBlockLayout(true);
  return spvtools::SpirvTools(SPV_ENV_VULKAN_1_3).Validate(module.data(), module.size(), options);
}

}  // namespace scoria::tests
