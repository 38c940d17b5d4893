// Tells the race check what a running pass does to its attachments. Load and store operations cover the render area, as
// the specification has it. So do draws, unless the layout lets shaders read the attachment meanwhile: then they count
// only for the bytes that they change.
#pragma once

#include <array>
#include <map>
#include <mutex>

#include "icd/commands/executor.hpp"
#include "icd/graphics/pass.hpp"
#include "memory/shadow/page_bits.hpp"
#include "raster/draw.hpp"

namespace scoria::icd {

// It exists only while races are checked.
class AttachmentAccesses {
 public:
  explicit AttachmentAccesses(const Executor& executor) : executor_(executor) {}

  // Gives the target its observers. The pass must last until `end`.
  void begin(const Pass& pass, raster::Target& target);
  void end();

  void clear(const raster::Clear& clear);

  // Whether clears have to be carried out at once, and followed by `ignoreChanges`.
  bool watchesChanges() const;
  void ignoreChanges();

  // Around a draw that is carried out in between.
  void beginDraw(const raster::Draw& draw, std::string_view command);
  void endDraw(std::string_view command);

  void resolve(uint32_t attachment, const raster::Attachment& to, uint32_t layer);

 private:
  struct State final : raster::StoreObserver {
    void aroundStore(const std::byte* start, const image::Box& rows, host::FunctionRef<void()> store) override;

    bool isRead = false;  // by a draw
    bool isDrawnTo = false;
    bool isCleared = false;  // by a command
    bool isLoadWritten = false;
    uint32_t texelBytes = 0;
    std::mutex mutex;
    std::map<uint64_t, memory::PageBits> changes;  // by page
  };

  struct Operation {
    std::string_view command;
    ordering::PassRole role;
    ordering::Use use;
    bool writes;
  };

  void declare(const ViewPlane& plane, const raster::Attachment& located, const raster::Rect& rect, uint32_t layer,
               const Operation& operation) const;
  void declareArea(uint32_t attachment, uint32_t views, const Operation& operation) const;
  std::span<const std::byte> bytesOf(uint32_t attachment) const;

  const Executor& executor_;
  const Pass* pass_ = nullptr;
  raster::Target target_;
  std::array<State, graphics::kAttachmentCount> states_;
};

}  // namespace scoria::icd
