// A queue's side of a pass while it runs. Draws pile up, and are carried out together when something needs their
// effects.
#pragma once

#include <deque>
#include <functional>
#include <memory>
#include <memory_resource>

#include "host/recycler.hpp"
#include "icd/commands/executor.hpp"
#include "icd/faults/dispatch_watch.hpp"
#include "icd/graphics/pass.hpp"
#include "raster/renderer.hpp"

namespace scoria::icd {

class AttachmentAccesses;

class Rendering final : public DeferredDraws, raster::Crew {
 public:
  explicit Rendering(Executor& executor);
  ~Rendering() override;

  // The queue's, which is made when it is first needed.
  static Rendering& of(Executor& executor);

  // The pass must last until `end`. Both throw Error out of turn.
  void begin(const Pass& pass);
  void end();

  bool isActive() const override { return pass_ != nullptr; }
  const raster::Target& target() const;  // throws Error outside a pass

  // With views, it clears the layers of the views instead.
  void clear(uint32_t attachment, const image::Color& value, const raster::Rect& rect, uint32_t firstLayer,
             uint32_t layerCount);

  // `describe` fills in all but the programs and the observer. The shaders must last until `end`.
  void draw(std::string_view command, const Shader& vertex, const Shader* fragment,
            const std::function<void(raster::Draw&)>& describe);

  uint32_t viewCount() const override;
  void afterDraws(std::function<void()> action) override;
  void flush() override { finishDraws(false); }
  void abandon() noexcept override;

 private:
  struct PendingDraw {
    PendingDraw(const Executor& executor, const Shader& vertex, const Shader* fragment)
        : watch(executor.monitor(), executor.labels(), vertex, fragment) {}

    faults::DispatchWatch watch;
    raster::Draw draw;
    std::vector<std::function<void()>> followers;
  };

  uint32_t size() const override;
  runtime::Workspace& workspace(uint32_t seat) const override;
  void run(uint64_t total, bool isSmall, const std::function<void(uint64_t, uint32_t)>& body) const override;

  raster::Attachment locate(const ViewPlane& plane) const;
  void clearViews(raster::Clear clear, uint32_t views, bool isLoad);
  void finishClears();
  void drawCheckingRaces(std::string_view command, PendingDraw& pending, std::span<const Shader* const> shaders);
  void resolve(uint32_t index) const;
  void finishDraws(bool endsSubpass);

  Executor& executor_;
  const Pass* pass_ = nullptr;
  std::unique_ptr<AttachmentAccesses> accesses_;  // null unless races are checked
  raster::Renderer renderer_;
  host::Recycler drawMemory_;  // the heap would return their pages after every pass
  std::pmr::deque<PendingDraw> pending_{&drawMemory_};
};

}  // namespace scoria::icd
