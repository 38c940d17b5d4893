#include "icd/graphics/attachment_accesses.hpp"

#include <cstring>
#include <vector>

#include "memory/shadow/patches.hpp"

namespace scoria::icd {
namespace {

using ordering::PassRole;
using ordering::Use;

constexpr ordering::Stages kEarlyTests = VK_PIPELINE_STAGE_2_EARLY_FRAGMENT_TESTS_BIT;
constexpr ordering::Stages kLateTests = VK_PIPELINE_STAGE_2_LATE_FRAGMENT_TESTS_BIT;

Use colorUse(bool writes) {
  return {VK_PIPELINE_STAGE_2_COLOR_ATTACHMENT_OUTPUT_BIT,
          writes ? VK_ACCESS_2_COLOR_ATTACHMENT_WRITE_BIT : VK_ACCESS_2_COLOR_ATTACHMENT_READ_BIT};
}

// `tests` are the stages if it is depth or stencil.
Use useOfAttachment(uint32_t attachment, ordering::Stages tests, bool writes) {
  if (aspectOfAttachment(attachment) == image::Aspect::Color) return colorUse(writes);
  return {tests,
          writes ? VK_ACCESS_2_DEPTH_STENCIL_ATTACHMENT_WRITE_BIT : VK_ACCESS_2_DEPTH_STENCIL_ATTACHMENT_READ_BIT};
}

// Depth and stencil are resolved as colours are, but are then stored as themselves.
Use useOfResolve(uint32_t attachment, bool writes) {
  const Use own = useOfAttachment(attachment, kLateTests, writes);
  return {own.stages | colorUse(writes).stages, own.accesses | colorUse(writes).accesses};
}

bool allowsFeedback(VkImageLayout layout) {
  return layout == VK_IMAGE_LAYOUT_GENERAL || layout == VK_IMAGE_LAYOUT_RENDERING_LOCAL_READ ||
         layout == VK_IMAGE_LAYOUT_ATTACHMENT_FEEDBACK_LOOP_OPTIMAL_EXT;
}

}  // namespace

void AttachmentAccesses::State::aroundStore(const std::byte* start, const image::Box& rows,
                                            host::FunctionRef<void()> store) {
  std::vector<std::byte> before(rows.rowBytes * rows.rows);
  for (uint32_t row = 0; row < rows.rows; ++row)
    std::memcpy(&before[row * rows.rowBytes], start + row * rows.rowPitchBytes, rows.rowBytes);
  store();
  const std::lock_guard lock(mutex);
  for (uint32_t row = 0; row < rows.rows; ++row) {
    const std::byte* const old = &before[row * rows.rowBytes];
    const std::byte* const now = start + row * rows.rowPitchBytes;
    const auto isSameAt = [&](uint64_t offset) { return std::memcmp(old + offset, now + offset, texelBytes) == 0; };
    if (std::memcmp(old, now, rows.rowBytes) == 0) continue;

    for (uint64_t begin = 0; begin < rows.rowBytes; begin += texelBytes) {
      if (isSameAt(begin)) continue;
      uint64_t end = begin + texelBytes;
      while (end < rows.rowBytes && !isSameAt(end)) end += texelBytes;
      memory::forEachPage(std::bit_cast<uint64_t>(now + begin), end - begin,
                          [&](uint64_t page, uint32_t offset, uint32_t size) { changes[page].add(offset, size); });
      begin = end;
    }
  }
}

void AttachmentAccesses::declare(const ViewPlane& plane, const raster::Attachment& located, const raster::Rect& rect,
                                 uint32_t layer, const Operation& operation) const {
  if (located.texels == nullptr || rect.isEmpty() || layer >= located.layers) return;
  const image::Box box = located.box(rect, layer);
  const Transfer transfer{.range = {plane.image, plane.offsetBytes + box.offsetBytes, box.spanBytes()},
                          .command = operation.command,
                          .rows = box,
                          .use = operation.use,
                          .role = operation.role};
  executor_.raceMonitor()->checkTransfer(executor_.position(), transfer,
                                         operation.writes ? abi::AccessKind::Store : abi::AccessKind::Load,
                                         {located.texels + box.offsetBytes, box.spanBytes()});
}

void AttachmentAccesses::declareArea(uint32_t attachment, uint32_t views, const Operation& operation) const {
  const raster::Attachment& located = target_.attachments[attachment];
  forEachDrawnLayer(pass_->viewMask & views, pass_->layers, located.layers, [&](uint32_t layer) {
    declare(pass_->attachments[attachment].plane, located, pass_->area, layer, operation);
  });
}

std::span<const std::byte> AttachmentAccesses::bytesOf(uint32_t attachment) const {
  const ViewPlane& plane = pass_->attachments[attachment].plane;
  const raster::Attachment& located = target_.attachments[attachment];
  const image::Box last = located.box(rectOf({{}, {plane.extent[0], plane.extent[1]}}), located.layers - 1);
  return {located.texels, last.offsetBytes + last.spanBytes()};
}

void AttachmentAccesses::begin(const Pass& pass, raster::Target& target) {
  pass_ = &pass;
  for (uint32_t i = 0; i < states_.size(); ++i) {
    raster::Attachment& located = target.attachments[i];
    if (located.texels == nullptr || !allowsFeedback(pass.attachments[i].ops.layout)) continue;
    located.observer = &states_[i];
    states_[i].texelBytes = located.format->blockBytes;
  }
  target_ = target;
  for (uint32_t i = 0; i < states_.size(); ++i) {
    const AttachmentOps& ops = pass.attachments[i].ops;
    const bool loads = ops.loadedViews != 0 && ops.load != VK_ATTACHMENT_LOAD_OP_NONE;
    const bool writes = loads && ops.load != VK_ATTACHMENT_LOAD_OP_LOAD;
    states_[i].isRead = states_[i].isDrawnTo = states_[i].isCleared = false;
    states_[i].isLoadWritten = writes;
    if (loads)
      declareArea(i, ops.loadedViews, {pass.command, PassRole::Load, useOfAttachment(i, kEarlyTests, writes), writes});
  }
}

// An attachment that is stored as it was loaded is not written.
void AttachmentAccesses::end() {
  const std::string_view command = pass_->command == "vkCmdBeginRendering" ? "vkCmdEndRendering" : "vkCmdEndRenderPass";
  for (uint32_t i = 0; i < states_.size(); ++i) {
    const State& state = states_[i];
    const std::optional<VkAttachmentStoreOp> store = pass_->attachments[i].ops.store;
    const Use use = useOfAttachment(i, kLateTests, true);
    const bool isWritten = state.isDrawnTo || state.isCleared;
    if (store && (isWritten || state.isLoadWritten || store == VK_ATTACHMENT_STORE_OP_DONT_CARE)) {
      declareArea(i, UINT32_MAX, {command, PassRole::Store, use, true});
    } else if (state.isLoadWritten && !isWritten) {
      // It may not be written again, and a dependency that names the store operation's stage must then take in the
      // clear.
      declareArea(i, pass_->attachments[i].ops.loadedViews,
                  {pass_->command,
                   PassRole::Load,
                   {use.stages | useOfAttachment(i, kEarlyTests, true).stages, use.accesses},
                   true});
    }
  }
}

void AttachmentAccesses::clear(const raster::Clear& clear) {
  const uint32_t i = clear.attachment;
  const Operation operation{"vkCmdClearAttachments", PassRole::Draw, useOfAttachment(i, kEarlyTests | kLateTests, true),
                            true};
  const uint32_t layers = target_.attachments[i].layers;
  for (uint32_t layer = clear.firstLayer; layer < layers && layer - clear.firstLayer < clear.layerCount; ++layer) {
    declare(pass_->attachments[i].plane, target_.attachments[i], clear.rect & pass_->area, layer, operation);
  }
  states_[i].isCleared = true;
}

bool AttachmentAccesses::watchesChanges() const {
  return std::ranges::any_of(target_.attachments,
                             [](const raster::Attachment& each) { return each.observer != nullptr; });
}

void AttachmentAccesses::ignoreChanges() {
  for (State& state : states_) state.changes.clear();
}

void AttachmentAccesses::beginDraw(const raster::Draw& draw, std::string_view command) {
  for (uint32_t i = 0; i < states_.size(); ++i) {
    State& state = states_[i];
    const bool writes = (draw.writtenAttachments >> i & 1) != 0;
    if ((draw.usedAttachments >> i & 1) == 0 || target_.attachments[i].texels == nullptr) continue;
    const bool isFirst = !std::exchange(writes ? state.isDrawnTo : state.isRead, true);
    if (writes && target_.attachments[i].observer != nullptr) {
      executor_.raceMonitor()->announceChanges(bytesOf(i));
    } else if (isFirst) {
      declareArea(i, UINT32_MAX,
                  {command, PassRole::Draw, useOfAttachment(i, kEarlyTests | kLateTests, writes), writes});
    }
  }
}

void AttachmentAccesses::endDraw(std::string_view command) {
  for (uint32_t i = 0; i < states_.size(); ++i) {
    if (states_[i].changes.empty()) continue;
    const ViewPlane& plane = pass_->attachments[i].plane;
    const std::span<const std::byte> bytes = bytesOf(i);
    const Transfer transfer{.range = {plane.image, plane.offsetBytes, bytes.size()},
                            .command = command,
                            .use = useOfAttachment(i, kEarlyTests | kLateTests, true),
                            .role = PassRole::Draw};
    memory::PatchMaker maker;
    for (const auto& [page, bits] : std::exchange(states_[i].changes, {})) {
      maker.add(page, bits, std::bit_cast<uint64_t>(bytes.data()) - raw(transfer.range.address()));
    }
    executor_.raceMonitor()->checkChanges(executor_.position(), transfer, bytes, maker.take());
  }
}

void AttachmentAccesses::resolve(uint32_t attachment, const raster::Attachment& to, uint32_t layer) {
  const PassAttachment& given = pass_->attachments[attachment];
  declare(given.plane, target_.attachments[attachment], pass_->area, layer,
          {pass_->command, PassRole::Draw, useOfResolve(attachment, false), false});
  declare(given.resolved, to, pass_->area, layer,
          {pass_->command, PassRole::Draw, useOfResolve(attachment, true), true});
}

}  // namespace scoria::icd
