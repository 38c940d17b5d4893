#include "raster/renderer.hpp"

#include <atomic>
#include <bit>
#include <utility>

#include "raster/geometry/binner.hpp"
#include "raster/tiles/painter.hpp"

namespace scoria::raster {
namespace {

constexpr size_t kWaveChunks = 4096;

// Each round loads and stores the tiles that it touches, so it should be long. But its shapes should still be in the
// CPU's caches when their tiles are painted.
uint64_t roundBytes(uint32_t threads) { return uint64_t{std::clamp(4 * threads, 8U, 48U)} << 20; }

// Up to these, waking a thread is likely to take longer than the work.
constexpr uint64_t kFewPrimitives = 512;
constexpr uint64_t kFewPixels = 1024;

// Another thread may have written the shapes, so this also asks for the rest of each, to have them arrive together.
size_t countInChunk(std::span<const Shape* const> shapes, uint32_t chunk) {
  size_t count = 0;
  for (; count < shapes.size() && shapes[count]->chunk == chunk; ++count) {
    __builtin_prefetch(&shapes[count]->primitive.origin);
    __builtin_prefetch(shapes[count] + 1);
  }
  return count;
}

}  // namespace

struct Renderer::Seat {
  explicit Seat(host::CpuLevel cpu) : binner(cpu), painter(cpu) {}

  Binner binner;
  Painter painter;
  std::vector<std::span<const Shape* const>> queues;
  bool hasBinned = false;
};

Renderer::Renderer(const Crew& crew, host::CpuLevel cpu) : crew_(crew), cpu_(host::resolve(cpu)), seats_(crew.size()) {}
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
  primitiveCount_ = 0;
}

Renderer::Seat& Renderer::seatAt(uint32_t seat) {
  if (!seats_[seat]) seats_[seat] = std::make_unique<Seat>(cpu_);
  return *seats_[seat];
}

void Renderer::clear(Clear clear) {
  const uint32_t layers = target_.attachments[clear.attachment].layers;
  clear.rect = clear.rect & target_.area;
  if (clear.rect.isEmpty() || clear.firstLayer >= layers) return;
  clear.layerCount = std::min(clear.layerCount, layers - clear.firstLayer);
  if (chunks_.size() == kWaveChunks) flush(false);
  clears_.push_back(clear);
  chunks_.push_back({.firstNumber = static_cast<uint32_t>(clears_.size() - 1)});
}

void Renderer::draw(Draw& draw) {
  draw.state.scissor = draw.state.scissor & target_.area;
  if (draw.vertexProgram->linkage().writesLayer && target_.viewMask == 0) draw.choosableLayers = target_.layers;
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
    if (chunks_.size() == kWaveChunks) flush(false);
    chunks_.push_back({.draw = &draw,
                       .view = view,
                       .firstNumber = static_cast<uint32_t>(first % perInstance),
                       .firstInstance = static_cast<uint32_t>(first / perInstance + draw.vertex.baseInstance),
                       .count = static_cast<uint32_t>(std::min<uint64_t>(kChunkPrimitives, total - first))});
    primitiveCount_ += chunks_.back().count;
  }
}

// One round is enough, unless the shapes and bins outgrow their memory.
void Renderer::flush(bool endsSubpass) {
  for (size_t first = 0; first < chunks_.size();) {
    const size_t end = binChunks(first);
    if (end == first) break;  // the device is lost
    paintTiles(endsSubpass && end == chunks_.size());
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
  const uint64_t mostBytes = roundBytes(seats_.size());
  std::atomic<size_t> next = first;
  std::atomic<uint64_t> grownBytes = 0;
  crew_.run(chunks_.size() - first, primitiveCount_ <= kFewPrimitives, [&](uint64_t /*turn*/, uint32_t number) {
    if (grownBytes > mostBytes) return;
    const auto turn = static_cast<uint32_t>(next++);
    const Chunk& chunk = chunks_[turn];
    Seat& seat = seatAt(number);
    Bins& bins = seat.binner.bins();
    if (!std::exchange(seat.hasBinned, true)) bins.restart(grid_);
    const size_t heldBytes = bins.heldBytes();
    if (chunk.draw != nullptr) {
      seat.binner.process(chunk, turn, crew_.workspace(number));
    } else {
      seat.binner.process(clears_[chunk.firstNumber], turn);
    }
    if (bins.heldBytes() != heldBytes) grownBytes += bins.heldBytes() - heldBytes;
  });
  return next;
}

void Renderer::paintTiles(bool endsSubpass) {
  binningSeats_.clear();
  filledTiles_.clear();
  uint64_t pixelCount = 0;
  for (const std::unique_ptr<Seat>& seat : seats_) {
    if (!seat || !seat->hasBinned) continue;
    const Bins& bins = seat->binner.bins();
    binningSeats_.push_back(seat.get());
    filledTiles_.insert(filledTiles_.end(), bins.filledTiles().begin(), bins.filledTiles().end());
    pixelCount += bins.pixelCount();
  }
  std::ranges::sort(filledTiles_);
  filledTiles_.erase(std::ranges::unique(filledTiles_).begin(), filledTiles_.end());
  crew_.run(filledTiles_.size(), pixelCount <= kFewPixels,
            [&](uint64_t item, uint32_t seat) { paintTile(filledTiles_[item], seat, endsSubpass); });
}

// Merges the threads' bins by chunk.
void Renderer::paintTile(size_t tile, uint32_t seat, bool endsSubpass) {
  Painter& painter = seatAt(seat).painter;
  auto& queues = seatAt(seat).queues;
  queues.clear();
  for (Seat* other : binningSeats_) {
    if (const auto shapes = other->binner.bins().of(tile); !shapes.empty()) queues.push_back(shapes);
  }

  painter.begin(target_, grid_.pixelsOf(tile), grid_.layerOf(tile), crew_.workspace(seat));
  while (!queues.empty()) {
    const auto next = std::ranges::min_element(queues, {}, [](const auto& shapes) { return shapes[0]->chunk; });
    const uint32_t number = next->front()->chunk;
    const size_t count = countInChunk(*next, number);
    const Chunk& chunk = chunks_[number];
    if (chunk.draw == nullptr) {
      painter.clear(clears_[chunk.firstNumber]);
    } else {
      if (chunk.draw->isStopped()) return;  // a shader without loops never looks
      painter.paint(*chunk.draw, next->first(count));
    }
    *next = next->subspan(count);
    if (next->empty()) queues.erase(next);
  }
  painter.end(endsSubpass);
}

}  // namespace scoria::raster
