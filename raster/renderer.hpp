// Draws to a target in two passes over waves of work: threads first shade and bin chunks of primitives, and then take
// tiles. A tile meets its primitives in the order of drawing whichever thread binned them, so images do not depend on
// the number of threads.
#pragma once

#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "raster/geometry/chunk.hpp"

namespace scoria::raster {

// The threads to work on.
class Crew {
 public:
  virtual ~Crew() = default;
  virtual uint32_t size() const = 0;
  virtual runtime::Workspace& workspace(uint32_t seat) const = 0;

  // Calls body(item, seat) for each item below `total`, unless the device is lost.
  virtual void run(uint64_t total, const std::function<void(uint64_t, uint32_t)>& body) const = 0;
};

class Renderer {
 public:
  explicit Renderer(const Crew& crew);
  ~Renderer();

  // Forgets any work that has not been flushed.
  void setTarget(const Target& target);
  const Target& target() const { return target_; }

  // These may take effect only at the next flush, and the draw must last until then. That uses up its assembly.
  void clear(const Clear& clear);
  void draw(Draw& draw);

  // At the end of a subpass, attachments that are not kept need not be written.
  void flush(bool endsSubpass);

 private:
  struct Seat;
  struct PlacedClear {
    Clear clear;
    uint32_t nextChunk = 0;
  };

  void addChunks(Draw& draw, uint32_t view);
  size_t binChunks(size_t first);  // gives the end of those that there was room for
  void paintTile(size_t tile, uint32_t seat, std::span<const PlacedClear> clears, bool endsSubpass);
  Seat& seatAt(uint32_t seat);
  uint32_t drawnLayers() const;
  void forget();

  const Crew& crew_;
  Target target_;
  TileGrid grid_;
  std::vector<Draw*> wholeDraws_;  // those whose last chunk is in this wave
  std::vector<Chunk> chunks_;
  std::vector<PlacedClear> clears_;
  uint32_t clearedLayers_ = 0;
  uint64_t waveBytes_ = 0;
  std::vector<std::unique_ptr<Seat>> seats_;  // made when a thread first takes part
  std::vector<const Seat*> binningSeats_;
};

}  // namespace scoria::raster
