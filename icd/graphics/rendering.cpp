#include "icd/graphics/rendering.hpp"

#include <bit>

#include "host/worker_pool.hpp"
#include "icd/base/error.hpp"
#include "icd/commands/executor.hpp"
#include "icd/device/device.hpp"
#include "icd/graphics/attachment_accesses.hpp"
#include "icd/instance/formats.hpp"
#include "icd/pipeline/shader.hpp"
#include "icd/races/race_monitor.hpp"
#include "icd/transfer/resolve.hpp"
#include "settings/settings.hpp"

namespace scoria::icd {
namespace {

constexpr size_t kMostPendingDraws = 2048;

// By raster::Counter.
constexpr std::array<Statistic, raster::kCounterCount> kStatisticOfCounter{
    Statistic::InputVertices,  Statistic::InputPrimitives,     Statistic::VertexInvocations, Statistic::ClipperInputs,
    Statistic::ClipperOutputs, Statistic::FragmentInvocations, Statistic::PassedSamples};

// A time limit and a debugger's order are per draw, and a fault that stops the device must stop the later draws.
bool drawsOneByOne(const settings::Settings& settings) {
  return settings.timeoutMs != 0 || settings.debug || settings.onFault != settings::OnFault::Continue;
}

}  // namespace

Rendering::Rendering(Executor& executor) : executor_(executor), renderer_(*this, executor.device().settings().cpu) {
  if (executor.raceMonitor() != nullptr) accesses_ = std::make_unique<AttachmentAccesses>(executor);
}

Rendering::~Rendering() = default;

Rendering& Rendering::of(Executor& executor) {
  if (!executor.draws()) executor.draws() = std::make_unique<Rendering>(executor);
  return static_cast<Rendering&>(*executor.draws());
}

uint32_t Rendering::viewCount() const { return isActive() ? std::max(std::popcount(target().viewMask), 1) : 1; }

uint32_t Rendering::size() const { return executor_.device().workers().threadCount(); }
runtime::Workspace& Rendering::workspace(uint32_t seat) const { return executor_.workspace(seat); }

void Rendering::run(uint64_t total, bool isSmall, const std::function<void(uint64_t, uint32_t)>& body) const {
  const Device& device = executor_.device();
  if (isSmall) {
    for (uint64_t item = 0; item < total && device.stopFlag() == 0; ++item) body(item, 0);
    return;
  }
  const auto runItems = [&](uint64_t first, uint64_t count, uint32_t seat) {
    for (uint64_t item = first; item < first + count; ++item) body(item, seat);
  };
  device.workers().run(total, 0, runItems, &device.stopFlag());
}

const raster::Target& Rendering::target() const {
  if (!isActive())
    throw Error(VK_ERROR_DEVICE_LOST, executor_.device(),
                "the device is lost: a command that needs a render pass ran outside one");
  return renderer_.target();
}

// An image that has no live memory is reported, and then left out.
raster::Attachment Rendering::locate(const ViewPlane& plane) const {
  if (plane.format == nullptr) return {};
  raster::Attachment attachment = attachmentOf(plane);
  const image::Box last = attachment.box(rectOf({{}, {plane.extent[0], plane.extent[1]}}), attachment.layers - 1);
  const std::span<std::byte> bytes =
      executor_.write({.range = {plane.image, plane.offsetBytes, last.offsetBytes + last.spanBytes()},
                       .command = pass_->command,
                       .isDeclared = false});
  attachment.texels = bytes.data();
  return bytes.empty() ? raster::Attachment{} : attachment;
}

void Rendering::begin(const Pass& pass) {
  if (isActive())
    throw Error(VK_ERROR_DEVICE_LOST, executor_.device(), "the device is lost: a render pass began inside another");
  pass_ = &pass;
  raster::Target located{.area = pass.area,
                         .viewMask = pass.viewMask,
                         .layers = std::min(pass.layers, kMaxImageLayers),
                         .checksUnset = executor_.device().settings().checks.uninit};
  for (size_t i = 0; i < pass.attachments.size(); ++i) {
    const PassAttachment& attachment = pass.attachments[i];
    located.attachments[i] = locate(attachment.plane);
    located.attachments[i].isKept = attachment.isKept || attachment.resolved.format != nullptr;
  }
  if (accesses_) accesses_->begin(pass, located);
  renderer_.setTarget(located);
  for (uint32_t i = 0; i < pass.attachments.size(); ++i) {
    const PassAttachment& attachment = pass.attachments[i];
    if (attachment.clearedViews == 0 || located.attachments[i].texels == nullptr) continue;
    clearViews({i, image::encodeTexel(*attachment.plane.format, attachment.clearValue), pass.area, 0, pass.layers},
               attachment.clearedViews, true);
  }
  finishClears();
}

void Rendering::clear(uint32_t attachment, const image::Color& value, const raster::Rect& rect, uint32_t firstLayer,
                      uint32_t layerCount) {
  const image::Format* format = target().attachments[attachment].format;
  if (format == nullptr) return;
  clearViews({attachment, image::encodeTexel(*format, value), rect, firstLayer, layerCount}, pass_->viewMask, false);
  finishClears();
}

void Rendering::clearViews(raster::Clear clear, uint32_t views, bool isLoad) {
  const auto add = [&] {
    if (accesses_ && !isLoad) accesses_->clear(clear);
    renderer_.clear(clear);
  };
  if (pass_->viewMask == 0) return add();
  for (; views != 0; views &= views - 1) {
    clear.firstLayer = std::countr_zero(views);
    clear.layerCount = 1;
    add();
  }
}

void Rendering::finishClears() {
  if (!accesses_ || !accesses_->watchesChanges()) return;
  flush();
  accesses_->ignoreChanges();
}

void Rendering::draw(std::string_view command, const Shader& vertex, const Shader* fragment,
                     const std::function<void(raster::Draw&)>& describe) {
  vertex.program->prepare();
  if (fragment != nullptr && !fragment->program->linkage().onlyTests) fragment->program->prepare();
  PendingDraw& pending = pending_.emplace_back(executor_, vertex, fragment);
  raster::Draw& draw = pending.draw;
  draw.vertexProgram = vertex.program.get();
  draw.fragmentProgram = fragment != nullptr ? fragment->program.get() : nullptr;
  describe(draw);
  draw.resources.observer = &pending.watch;
  draw.fragment.counts = executor_.activeQueries != 0;
  if (accesses_) return drawCheckingRaces(command, pending, std::array{&vertex, fragment});
  renderer_.draw(draw);
  if (pending_.size() == kMostPendingDraws || drawsOneByOne(executor_.device().settings())) flush();
}

void Rendering::drawCheckingRaces(std::string_view command, PendingDraw& pending,
                                  std::span<const Shader* const> shaders) {
  RaceMonitor& races = *executor_.raceMonitor();
  accesses_->beginDraw(pending.draw, command);
  {
    const std::unique_lock turn = races.takeTurn();
    try {
      races.beginShaders(executor_.position(), shaders, pending.watch.number(), pending.draw.resources);
      renderer_.draw(pending.draw);
      renderer_.flush(false);
      races.endShaders(pending.draw.resources);
      flush();
    } catch (...) {
      abandon();  // a race has to be reported within the turn
      throw;
    }
  }
  accesses_->endDraw(command);
}

void Rendering::afterDraws(std::function<void()> action) {
  if (pending_.empty()) return action();
  pending_.back().followers.push_back(std::move(action));
}

// A watch reports as it is destroyed, so reports come in the order of the draws.
void Rendering::finishDraws(bool endsSubpass) {
  renderer_.flush(endsSubpass);
  while (!pending_.empty()) {
    PendingDraw& pending = pending_.front();
    for (size_t i = 0; i < raster::kCounterCount; ++i)
      executor_.statistic(kStatisticOfCounter[i]) += pending.draw.counters[i];
    const std::vector<std::function<void()>> followers = std::move(pending.followers);
    pending_.pop_front();
    for (const std::function<void()>& action : followers) action();
  }
}

void Rendering::resolve(uint32_t index) const {
  const PassAttachment& attachment = pass_->attachments[index];
  const raster::Attachment& from = renderer_.target().attachments[index];
  const raster::Attachment to = locate(attachment.resolved);
  if (from.texels == nullptr || to.texels == nullptr || pass_->area.isEmpty()) return;
  forEachDrawnLayer(pass_->viewMask, pass_->layers, std::min(from.layers, to.layers), [&](uint32_t layer) {
    if (accesses_) accesses_->resolve(index, to, layer);
    const image::Box samples = from.box(pass_->area, layer);
    const image::Box texels = to.box(pass_->area, layer);
    resolveBox(executor_, *from.format, attachment.resolveMode, samples, from.texels + samples.offsetBytes, texels,
               to.texels + texels.offsetBytes);
  });
}

void Rendering::end() {
  const raster::Target& drawn = target();
  finishDraws(true);
  for (uint32_t i = 0; i < drawn.attachments.size(); ++i) resolve(i);
  if (accesses_) accesses_->end();
  pass_ = nullptr;
}

void Rendering::abandon() noexcept {
  renderer_.setTarget({});
  while (!pending_.empty()) pending_.pop_front();
  pass_ = nullptr;
}

}  // namespace scoria::icd
