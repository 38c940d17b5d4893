#include "icd/races/shader_command.hpp"

#include <algorithm>

#include "icd/pipeline/shader.hpp"
#include "icd/races/hazard_rules.hpp"

namespace scoria::icd {
namespace {

using abi::MemoryUse;

ordering::Stages pipelineStageOf(abi::Stage stage) {
  switch (stage) {
    case abi::Stage::Compute: return VK_PIPELINE_STAGE_2_COMPUTE_SHADER_BIT;
    case abi::Stage::Vertex: return VK_PIPELINE_STAGE_2_VERTEX_SHADER_BIT;
    case abi::Stage::Fragment: return VK_PIPELINE_STAGE_2_FRAGMENT_SHADER_BIT;
    case abi::Stage::RayGeneration:
    case abi::Stage::Intersection:
    case abi::Stage::AnyHit:
    case abi::Stage::ClosestHit:
    case abi::Stage::Miss:
    case abi::Stage::Callable: break;
  }
  return VK_PIPELINE_STAGE_2_RAY_TRACING_SHADER_BIT_KHR;
}

ordering::Use useOf(abi::Stage stage, abi::AccessKey key) {
  const ordering::Stages own = pipelineStageOf(stage);
  switch (key.use()) {
    case MemoryUse::Uniform: return {own, VK_ACCESS_2_UNIFORM_READ_BIT};
    case MemoryUse::Sampled: return {own, VK_ACCESS_2_SHADER_SAMPLED_READ_BIT};
    case MemoryUse::InputAttachment: return {own, VK_ACCESS_2_INPUT_ATTACHMENT_READ_BIT};
    case MemoryUse::VertexAttribute:
      return {VK_PIPELINE_STAGE_2_VERTEX_ATTRIBUTE_INPUT_BIT, VK_ACCESS_2_VERTEX_ATTRIBUTE_READ_BIT};
    case MemoryUse::AccelerationStructure: return {own, VK_ACCESS_2_ACCELERATION_STRUCTURE_READ_BIT_KHR};
    case MemoryUse::BindingTable: return {own, VK_ACCESS_2_SHADER_BINDING_TABLE_READ_BIT_KHR};
    case MemoryUse::Descriptor: return {own, VK_ACCESS_2_DESCRIPTOR_BUFFER_READ_BIT_EXT};
    case MemoryUse::Storage: break;
  }
  return {own, key.writes() ? VK_ACCESS_2_SHADER_STORAGE_WRITE_BIT : VK_ACCESS_2_SHADER_STORAGE_READ_BIT};
}

}  // namespace

ShaderCommand::ShaderCommand(const QueuePosition& position, History& history, std::span<const Shader* const> shaders,
                             uint64_t number, uint64_t unsetPushWords, bool isPrompt)
    : order_(position.order), history_(history), unsetPushWords_(unsetPushWords), isPrompt_(isPrompt) {
  for (const Shader* shader : shaders) {
    if (shader == nullptr || shader->program->kernel() == nullptr) continue;
    parts_.emplace_back(
        *this, std::make_shared<faults::CommandNote>(faults::CommandNote{
                   .number = number, .shader = shader->shared_from_this(), .labels = position.labels.joined()}));
  }
}

std::vector<checks::ShaderRun> ShaderCommand::runs() const {
  std::vector<checks::ShaderRun> all;
  for (const Part& part : parts_) all.push_back(part.run());
  return all;
}

// A vertex may be shaded more than once, and a launch id may run any shader but its first more than once. The
// invocations of a draw or a trace cannot be made to take turns.
checks::ShaderRun ShaderCommand::Part::run() const {
  using checks::Scrutiny;
  const Shader& shader = *note_->shader;
  const runtime::Program& program = shader.program->forPushes(owner_.unsetPushWords_);
  checks::ShaderRun made{program.kernel(), note_.get(), owner_.history_.isEmpty() ? nullptr : this};
  const bool handshakes = made.kernel->layout.fences.mayAcquire;
  if (shader.stage == abi::Stage::Compute) {
    made.isPrompt = owner_.isPrompt_;
    made.scrutiny = handshakes || made.isPrompt ? Scrutiny::InOrder : Scrutiny::Apart;
  } else if (shader.stage == abi::Stage::RayGeneration) {
    const auto acquires = [](const Part& part) {
      return part.note_->shader->program->kernel()->layout.fences.mayAcquire;
    };
    made.scrutiny = std::ranges::any_of(owner_.parts_, acquires) ? Scrutiny::None : Scrutiny::Apart;
  } else {
    made.scrutiny = handshakes || shader.stage != abi::Stage::Fragment ? Scrutiny::None : Scrutiny::Apart;
  }
  return made;
}

CommandAccess ShaderCommand::Part::accessAt(const checks::AccessSite& site) const {
  const ordering::QueueOrder& order = owner_.order_;
  const Shader& shader = *note_->shader;
  return {.moment = {{order.queue(), useOf(shader.stage, site.key)}},
          .command = order.command(),
          .place = order.passPlace(),
          .role = site.key.use() == MemoryUse::InputAttachment ? ordering::PassRole::Input : ordering::PassRole::None,
          .site = site,
          .fences = shader.program->kernel()->layout.fences,
          .note = note_};
}

std::vector<checks::Hazard> ShaderCommand::Part::hazardsIn(uint64_t page, const checks::AccessSite& site) const {
  std::vector<checks::Hazard> hazards;
  std::optional<CommandAccess> later;
  const uint64_t begin = page * memory::kPageBytes;
  owner_.history_.search(begin, begin + memory::kPageBytes, [&](const Trace& trace, const memory::Patch& bytes) {
    const CommandAccess& earlier = *trace.access;
    if (!earlier.site.key.conflictsWith(site.key)) return false;
    if (!later) later = accessAt(site);
    const std::optional<Lack> lack = lackBetween(trace, *later, owner_.order_);
    if (!lack) return false;

    hazards.push_back(
        {.bytes = bytes.bitsIn(page),
         .command = earlier.note.get(),
         .site = earlier.site,
         .trail = earlier.trail.lock(),
         .isPlainStore = earlier.site.key.act() == abi::Act::Store && earlier.role == ordering::PassRole::None});
    std::string phrase = describe(*lack, earlier, *later);
    const std::lock_guard lock(owner_.blameMutex_);
    owner_.blamed_.insert(earlier.note);
    hazards.back().lacks = *owner_.phrases_.insert(std::move(phrase)).first;
    return false;
  });
  return hazards;
}

std::vector<HostWatch::Read> ShaderCommand::commit(std::span<const checks::Footprint> footprints, HostWatch& watch) {
  std::vector<HostWatch::Read> reads;
  for (const bool writes : {false, true}) {
    for (const checks::Footprint& footprint : footprints) {
      for (const checks::Touch& touch : footprint.touches) {
        if (touch.site.key.writes() != writes) continue;
        auto access = std::make_shared<CommandAccess>(parts_[footprint.run].accessAt(touch.site));
        access->moment = order_.mark(access->moment.track.use);
        access->trail = footprint.trail;
        const Trace trace{access};
        for (const memory::Patch& patch : touch.patches) {
          history_.add(patch, trace);
          if (writes) watch.noteWrite(patch.begin, patch.end);
          if (!writes && !touch.site.key.isAtomic()) reads.push_back({access, patch});
        }
      }
    }
  }
  return reads;
}

}  // namespace scoria::icd
