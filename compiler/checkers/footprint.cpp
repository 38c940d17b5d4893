#include "compiler/checkers/footprint.hpp"

#include <algorithm>
#include <bit>

namespace scoria::compiler::checkers {

std::optional<uint32_t> addFootprint(std::span<const FootprintMember> members, int64_t strideBytes, uint32_t lanes,
                                     bool stores, std::vector<std::byte>& tables) {
  constexpr int64_t kMostCellsPerLane = 8;
  if (strideBytes <= 0) return std::nullopt;
  auto edges = static_cast<uint64_t>(strideBytes);
  int64_t start = 0;
  int64_t end = 0;
  for (const FootprintMember& member : members) {
    edges |= static_cast<uint64_t>(member.offsetBytes) | member.sizeBytes;
    start = std::min(start, member.offsetBytes);
    end = std::max(end, member.offsetBytes + member.sizeBytes);
  }
  const auto shift = static_cast<uint32_t>(std::countr_zero(edges));
  if (strideBytes >> shift > kMostCellsPerLane) return std::nullopt;
  const auto touched = static_cast<uint32_t>((end - start + strideBytes * (lanes - 1)) >> shift);
  const Footprint footprint{
      start, shift, (touched + Footprint::kCellsAtOnce - 1) / Footprint::kCellsAtOnce * Footprint::kCellsAtOnce};

  std::vector<Stamp> stamps(2 * size_t{footprint.cellCount});
  for (uint32_t lane = 0; lane < lanes; ++lane) {
    for (const FootprintMember& member : members) {
      const auto first = static_cast<size_t>((member.offsetBytes - start + strideBytes * lane) >> shift);
      for (size_t cell = first; cell < first + (member.sizeBytes >> shift); ++cell) {
        if (stores && stamps[cell] != 0) return std::nullopt;
        if (stamps[cell] == 0 || localIndexOf(stamps[cell]) == lane) stamps[cell] = member.siteStamp + lane;
        stamps[footprint.cellCount + cell] = member.siteStamp + lane;
      }
    }
  }

  tables.resize((tables.size() + alignof(Footprint) - 1) / alignof(Footprint) * alignof(Footprint));
  const auto place = static_cast<uint32_t>(tables.size());
  for (const std::span<const std::byte> bytes :
       {std::as_bytes(std::span(&footprint, 1)), std::as_bytes(std::span(stamps))}) {
    tables.insert(tables.end(), bytes.begin(), bytes.end());
  }
  return place;
}

}  // namespace scoria::compiler::checkers
