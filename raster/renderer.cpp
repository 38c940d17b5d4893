#include "raster/renderer.hpp"

#include <atomic>
#include <bit>
#include <utility>

#include "raster/geometry/binner.hpp"
#include "raster/tiles/painter.hpp"

namespace scoria::raster {
namespace {

// Each wave loads and stores the tiles that it touches, so waves should be long. These bound their memory.
constexpr uint64_t kWaveBytes = uint64_t{48} << 20;
constexpr size_t kWaveClears = 1024;

// What a chunk's vertices and shapes will take at most, unless it is clipped. Its bins cannot be foreseen.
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
  wholeDraws_.clear();
  chunks_.clear();
  clears_.clear();
  clearedLayers_ = 0;
  waveBytes_ = 0;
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
  wholeDraws_.push_back(&draw);
}

void Renderer::addChunks(Draw& draw, uint32_t view) {
  const uint32_t perInstance = draw.assembly.primitiveCount();
  const uint64_t total = uint64_t{perInstance} * draw.instanceCount;
  draw.count(Counter::InputVertices, uint64_t{draw.assembly.vertexCount()} * draw.instanceCount);
  draw.count(Counter::InputPrimitives, total);
  for (uint64_t first = 0; first < total && !draw.isStopped(); first += kChunkPrimitives) {
    if (waveBytes_ > kWaveBytes) flush(false);
    chunks_.push_back({.draw = &draw,
                       .view = view,
                       .firstNumber = static_cast<uint32_t>(first % perInstance),
                       .firstInstance = static_cast<uint32_t>(first / perInstance + draw.vertex.baseInstance),
                       .count = static_cast<uint32_t>(std::min<uint64_t>(kChunkPrimitives, total - first))});
    waveBytes_ += bytesOf(chunks_.back());
  }
}

// One round is enough, unless the primitives turn out to touch very many tiles.
void Renderer::flush(bool endsSubpass) {
  std::span<const PlacedClear> laterClears = clears_;
  for (size_t first = 0; first < chunks_.size() || !laterClears.empty();) {
    const size_t end = binChunks(first);
    const bool isLast = end == chunks_.size();
    if (!isLast && end == first) break;  // the device is lost
    const std::span clears(
        laterClears.begin(),
        isLast ? laterClears.end() : std::ranges::lower_bound(laterClears, end, {}, &PlacedClear::nextChunk));
    crew_.run(grid_.tilesPerLayer() * std::max(clearedLayers_, drawnLayers()),
              [&](uint64_t tile, uint32_t seat) { paintTile(tile, seat, clears, endsSubpass && isLast); });
    laterClears = laterClears.subspan(clears.size());
    first = end;
  }
  // Their owner may keep thousands of them for a while, each with a long list of strips.
  for (Draw* draw : wholeDraws_) draw->assembly = {};
  forget();
}

// Threads number the chunks themselves, so that those which are binned have no gaps, wherever the memory runs out.
size_t Renderer::binChunks(size_t first) {
  for (const std::unique_ptr<Seat>& seat : seats_) {
    if (seat) seat->hasBinned = false;
  }
  std::atomic<size_t> next = first;
  std::atomic<uint64_t> grownBytes = 0;
  crew_.run(chunks_.size() - first, [&](uint64_t /*turn*/, uint32_t number) {
    if (grownBytes > kWaveBytes) return;
    const size_t chunk = next++;
    Seat& seat = seatAt(number);
    if (!std::exchange(seat.hasBinned, true)) seat.binner.restart(grid_, drawnLayers());
    const size_t heldBytes = seat.binner.heldBytes();
    seat.binner.process(chunks_[chunk], static_cast<uint32_t>(chunk), crew_.workspace(number));
    if (seat.binner.heldBytes() != heldBytes) grownBytes += seat.binner.heldBytes() - heldBytes;
  });
  binningSeats_.clear();
  for (const std::unique_ptr<Seat>& seat : seats_) {
    if (seat && seat->hasBinned) binningSeats_.push_back(seat.get());
  }
  return next;
}

// Merges the threads' bins and the clears by chunk.
void Renderer::paintTile(size_t tile, uint32_t seat, std::span<const PlacedClear> clears, bool endsSubpass) {
  Painter& painter = seatAt(seat).painter;
  std::vector<Seat::Queue>& queues = seatAt(seat).queues;
  queues.clear();
  for (const Seat* other : binningSeats_) {
    if (const std::span<const BinEntry> entries = other->binner.bin(tile); !entries.empty())
      queues.push_back({&other->binner, entries});
  }
  if (queues.empty() && clears.empty()) return;

  painter.begin(target_, grid_.pixelsOf(tile), grid_.layerOf(tile), crew_.workspace(seat));
  auto clear = clears.begin();
  while (!queues.empty()) {
    const auto next =
        std::ranges::min_element(queues, {}, [](const Seat::Queue& queue) { return queue.entries[0].chunk; });
    const uint32_t number = next->entries[0].chunk;
    if (chunks_[number].draw->isStopped()) return;  // a shader without loops never looks
    for (; clear != clears.end() && clear->nextChunk <= number; ++clear) painter.clear(clear->clear);
    for (; !next->entries.empty() && next->entries[0].chunk == number; next->entries = next->entries.subspan(1)) {
      const BinEntry& entry = next->entries[0];
      if (entry.item < kChunkPrimitives) {
        painter.paint(chunks_[number], entry.item);
      } else {
        painter.paint(chunks_[number], next->binner->shapeOf(entry));
      }
    }
    if (next->entries.empty()) queues.erase(next);
  }
  for (; clear != clears.end(); ++clear) painter.clear(clear->clear);
  painter.end(endsSubpass);
}

}  // namespace scoria::raster
