// Draws to a target in two passes over waves of work: threads first shade and bin chunks of primitives, and then take
// the tiles that those touch. A tile meets its primitives in the order of drawing whichever thread binned them, so
// images do not depend on the number of threads.
#pragma once

#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "host/cpu.hpp"
#include "raster/geometry/chunk.hpp"

namespace scoria::raster {

// The threads to work on.
class Crew {
 public:
  virtual ~Crew() = default;
  virtual uint32_t size() const = 0;
  virtual runtime::Workspace& workspace(uint32_t seat) const = 0;

  // Calls body(item, seat) for each item below `total`, unless the device is lost. A job that `isSmall` is not worth
  // waking another thread for.
  virtual void run(uint64_t total, bool isSmall, const std::function<void(uint64_t, uint32_t)>& body) const = 0;
};

class Renderer {
 public:
  // Its own loops use the instructions of `cpu`. The images are the same with any.
  Renderer(const Crew& crew, host::CpuLevel cpu);
  ~Renderer();

  // Forgets any work that has not been flushed.
  void setTarget(const Target& target);
  const Target& target() const { return target_; }

  // These may take effect only at the next flush, and the draw must last until then. That uses up its assembly.
  void clear(Clear clear);
  void draw(Draw& draw);

  // At the end of a subpass, attachments that are not kept need not be written.
  void flush(bool endsSubpass);

 private:
  struct Seat;

  void addChunks(Draw& draw, uint32_t view);
  size_t binChunks(size_t first);  // gives the end of those that there was room for
  void paintTiles(bool endsSubpass);
  void paintTile(size_t tile, uint32_t seat, bool endsSubpass);
  Seat& seatAt(uint32_t seat);
  void forget();

  const Crew& crew_;
  host::CpuLevel cpu_;
  Target target_;
  TileGrid grid_;
  std::vector<Draw*> wholeDraws_;  // those whose last chunk is in this wave
  std::vector<Chunk> chunks_;
  std::vector<Clear> clears_;
  uint64_t primitiveCount_ = 0;
  std::vector<std::unique_ptr<Seat>> seats_;  // made when a thread first takes part
  std::vector<Seat*> binningSeats_;
  std::vector<size_t> filledTiles_;
};

}  // namespace scoria::raster
