#include "icd/faults/command_note.hpp"

#include "host/files.hpp"
#include "icd/faults/reporter.hpp"
#include "icd/pipeline/shader.hpp"

namespace scoria::icd::faults {
namespace {

diagnostics::Invocation locate(const abi::Invocation& invocation, const std::array<uint32_t, 3>& workgroupSize) {
  const auto [x, y, view] = invocation.workgroup;
  if (invocation.stage == abi::Stage::Vertex) return diagnostics::VertexInvocation{x, y, view};
  if (invocation.stage == abi::Stage::Fragment) {
    const auto [sample, primitive, instance] = invocation.local;
    return diagnostics::FragmentInvocation{{x, y}, sample, primitive, instance, view};
  }
  if (isRayStage(invocation.stage)) {
    const auto [primitive, geometry, instance] = invocation.local;
    diagnostics::RayInvocation id{invocation.workgroup};
    if (isHitStage(invocation.stage)) id.hit = {instance, geometry, primitive};
    return id;
  }
  diagnostics::ComputeInvocation id{.workgroup = invocation.workgroup, .local = invocation.local};
  for (size_t axis = 0; axis < 3; ++axis) id.global[axis] = id.workgroup[axis] * workgroupSize[axis] + id.local[axis];
  return id;
}

}  // namespace

std::string moduleId(const compiler::Digest& digest) {
  return host::hexName(std::as_bytes(std::span(digest).first(diagnostics::kModuleIdDigits / 2)));
}

diagnostics::ShaderInfo placeInShader(Reporter& reporter, const Shader& shader, abi::LocationId location) {
  return {std::string(nameOf(shader.stage)), shader.entryPoint, moduleId(shader.moduleDigest),
          reporter.describe(shader.program, location)};
}

diagnostics::Origin originInShader(Reporter& reporter, const Shader& shader, uint64_t number, abi::LocationId location,
                                   const std::optional<abi::Invocation>& invocation) {
  diagnostics::Origin origin{.command = isRayStage(shader.stage)    ? "trace"
                                        : isDrawStage(shader.stage) ? "draw"
                                                                    : "dispatch",
                             .number = number,
                             .pipeline = shader.pipelineName()};
  origin.shader = placeInShader(reporter, shader, location);
  if (invocation && invocation->workgroup != abi::kUnknownWorkgroup)
    origin.invocation = locate(*invocation, shader.program->workgroupSize());
  return origin;
}

diagnostics::Origin originOf(Reporter& reporter, const CommandNote& note, abi::LocationId location,
                             const std::optional<abi::Invocation>& invocation) {
  if (note.shader) return originInShader(reporter, *note.shader, note.number, location, invocation);
  return {.command = std::string(note.command)};
}

std::optional<diagnostics::Conflict> conflictOf(Reporter& reporter, const abi::ShaderFault& fault) {
  const abi::EarlierAccess& earlier = fault.earlier;
  if (earlier.command == nullptr) return std::nullopt;
  const auto& note = static_cast<const CommandNote&>(*earlier.command);
  diagnostics::Conflict conflict{{reportedAccess(earlier.access), note.shader ? earlier.sizeBytes : note.sizeBytes},
                                 originOf(reporter, note, earlier.location, earlier.invocation),
                                 std::string(earlier.lacks)};
  conflict.origin.labels = note.labels;
  return conflict;
}

}  // namespace scoria::icd::faults
