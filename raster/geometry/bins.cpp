#include "raster/geometry/bins.hpp"

namespace scoria::raster {

void Bins::restart(const TileGrid& grid) {
  for (const size_t tile : filledTiles_) bins_[tile].clear();
  filledTiles_.clear();
  // Otherwise each bin would stay as large as it ever was, and every tile may have its turn to be the busy one.
  constexpr size_t kKeptBinBytes = size_t{16} << 20;
  if (binBytes_ > kKeptBinBytes) {
    bins_.clear();
    binBytes_ = 0;
  }
  usedSlabs_ = 0;
  free_ = {};
  pixelCount_ = 0;
  grid_ = grid;
}

void Bins::chooseLayer(uint32_t layer) {
  firstOfLayer_ = layer * grid_.tilesPerLayer();
  bins_.resize(std::max(bins_.size(), firstOfLayer_ + grid_.tilesPerLayer()));
}

void Bins::takeSlab() {
  if (usedSlabs_ == slabs_.size()) slabs_.push_back(std::make_unique_for_overwrite<Slab>());
  free_ = slabs_[usedSlabs_++]->bytes;
}

void Bins::enlarge(std::vector<const Shape*>& bin) {
  const size_t more = std::max<size_t>(bin.size(), 4);
  bin.reserve(bin.size() + more);
  binBytes_ += more * sizeof(const Shape*);
}

}  // namespace scoria::raster
