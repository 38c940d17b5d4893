#include "raster/renderer.hpp"

#include <bit>
#include <utility>

#include "raster/geometry/binner.hpp"
#include "raster/tiles/painter.hpp"

namespace scoria::raster {
namespace {

// Each wave loads and stores the tiles that it touches, so waves should be long. These bound their memory.
constexpr uint64_t kWaveBytes = uint64_t{48} << 20;
constexpr size_t kWaveClears = 1024;

// At most what a chunk's vertices and shapes will take. Bins are left out: they grow with the pixels to draw.
uint64_t bytesOf(const Chunk& chunk) {
  const Draw& draw = *chunk.draw;
  const uint32_t corners = cornerCount(draw.assembly.topology());
  const bool hasShapes = corners < 3 || draw.state.polygonMode != PolygonMode::Fill;
  return (uint64_t{chunk.count} * corners / graphics::kBlockVertices + 1) *
             graphics::blockBytes(draw.vertexProgram->linkage()) +
         (hasShapes ? uint64_t{chunk.count} * corners * sizeof(Shape) : 0);
}

}  // namespace

struct Renderer::Seat {
  struct Queue {
    const Binner* binner;
    std::span<const BinEntry> entries;
  };

  Binner binner;
  bool hasBinned = false;
  Painter painter;
  std::vector<Queue> queues;
};

Renderer::Renderer(const Crew& crew) : crew_(crew), seats_(crew.size()) {}
Renderer::~Renderer() = default;

void Renderer::setTarget(const Target& target) {
  forget();
  target_ = target;
  grid_ = TileGrid(target.area);
}

void Renderer::forget() {
  chunks_.clear();
  clears_.clear();
  binningSeats_.clear();
  clearedLayers_ = 0;
  waveBytes_ = 0;
  for (const std::unique_ptr<Seat>& seat : seats_) {
    if (seat) seat->hasBinned = false;
  }
}

uint32_t Renderer::drawnLayers() const { return std::bit_width(target_.viewMask | 1); }

Renderer::Seat& Renderer::seatAt(uint32_t seat) {
  if (!seats_[seat]) seats_[seat] = std::make_unique<Seat>();
  return *seats_[seat];
}

void Renderer::clear(const Clear& clear) {
  if (clears_.size() == kWaveClears) flush(false);
  clears_.push_back({clear, static_cast<uint32_t>(chunks_.size())});
  const uint64_t end =
      std::min<uint64_t>(uint64_t{clear.firstLayer} + clear.layerCount, target_.attachments[clear.attachment].layers);
  clearedLayers_ = std::max(clearedLayers_, static_cast<uint32_t>(end));
}

void Renderer::draw(Draw& draw) {
  draw.state.scissor = draw.state.scissor & target_.area;
  for (uint32_t views = target_.viewMask != 0 ? target_.viewMask : 1; views != 0; views &= views - 1) {
    addChunks(draw, std::countr_zero(views));
  }
}

void Renderer::addChunks(Draw& draw, uint32_t view) {
  const uint32_t perInstance = draw.assembly.primitiveCount();
  const uint64_t total = uint64_t{perInstance} * draw.instanceCount;
  draw.count(Counter::InputVertices, uint64_t{draw.assembly.vertexCount()} * draw.instanceCount);
  draw.count(Counter::InputPrimitives, total);
  for (uint64_t first = 0; first < total && draw.resources.stop->load(std::memory_order_relaxed) == 0;
       first += kChunkPrimitives) {
    if (waveBytes_ > kWaveBytes) flush(false);
    chunks_.push_back({.draw = &draw,
                       .view = view,
                       .firstNumber = static_cast<uint32_t>(first % perInstance),
                       .firstInstance = static_cast<uint32_t>(first / perInstance + draw.vertex.baseInstance),
                       .count = static_cast<uint32_t>(std::min<uint64_t>(kChunkPrimitives, total - first))});
    waveBytes_ += bytesOf(chunks_.back());
  }
}

void Renderer::flush(bool endsSubpass) {
  if (chunks_.empty() && clears_.empty()) return;
  crew_.run(chunks_.size(), [&](uint64_t chunk, uint32_t number) {
    Seat& seat = seatAt(number);
    if (!std::exchange(seat.hasBinned, true)) seat.binner.restart(grid_, drawnLayers());
    seat.binner.process(chunks_[chunk], static_cast<uint32_t>(chunk), crew_.workspace(number));
  });
  for (const std::unique_ptr<Seat>& seat : seats_) {
    if (seat && seat->hasBinned) binningSeats_.push_back(seat.get());
  }
  crew_.run(grid_.tilesPerLayer() * std::max(clearedLayers_, drawnLayers()),
            [&](uint64_t tile, uint32_t seat) { paintTile(tile, seat, endsSubpass); });
  forget();
}

// Merges the threads' bins and the clears by chunk.
void Renderer::paintTile(size_t tile, uint32_t seat, bool endsSubpass) {
  Painter& painter = seatAt(seat).painter;
  std::vector<Seat::Queue>& queues = seatAt(seat).queues;
  queues.clear();
  for (const Seat* other : binningSeats_) {
    if (const std::span<const BinEntry> entries = other->binner.bin(tile); !entries.empty())
      queues.push_back({&other->binner, entries});
  }
  if (queues.empty() && clears_.empty()) return;

  painter.begin(target_, grid_.pixelsOf(tile), grid_.layerOf(tile), crew_.workspace(seat));
  auto clear = clears_.begin();
  while (!queues.empty()) {
    const auto next =
        std::ranges::min_element(queues, {}, [](const Seat::Queue& queue) { return queue.entries[0].chunk; });
    const uint32_t number = next->entries[0].chunk;
    for (; clear != clears_.end() && clear->nextChunk <= number; ++clear) painter.clear(clear->clear);
    for (; !next->entries.empty() && next->entries[0].chunk == number; next->entries = next->entries.subspan(1)) {
      const BinEntry& entry = next->entries[0];
      entry.item < kChunkPrimitives ? painter.paint(chunks_[number], entry.item)
                                    : painter.paint(chunks_[number], next->binner->shapeOf(entry));
    }
    if (next->entries.empty()) queues.erase(next);
  }
  for (; clear != clears_.end(); ++clear) painter.clear(clear->clear);
  painter.end(endsSubpass);
}

}  // namespace scoria::raster
