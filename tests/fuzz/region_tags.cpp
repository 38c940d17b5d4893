#include "tests/fuzz/region_tags.hpp"

#include <algorithm>
#include <array>
#include <random>
#include <stdexcept>

#include "memory/regions/regions.hpp"
#include "memory/regions/tag.hpp"

namespace scoria::tests {
namespace {

constexpr uint64_t kTaggedBytes = 1024;

// For each byte: untagged, freed, or the number of its allocation.
class RegionModel {
 public:
  void apply(const memory::RegionTag& tag) {
    const std::span range = std::span(bytes_).subspan(tag.offsetBytes, tag.sizeBytes);
    if (tag.frees) {
      std::ranges::fill(range, kFreed);
      // What is left on either side is two regions now.
      const std::span rest = std::span(bytes_).subspan(tag.offsetBytes + tag.sizeBytes);
      if (!rest.empty() && rest[0] > kFreed) std::ranges::replace(rest, int{rest[0]}, ++last_);
      return;
    }
    for (const int old : {range.front(), range.back()}) {
      if (old > kFreed) std::ranges::replace(bytes_, old, kUntagged);
    }
    std::ranges::fill(range, ++last_);
  }

  void compare(const memory::Regions& regions) const {
    using Kind = memory::RegionBounds::Kind;
    for (uint64_t at = 0; at < kTaggedBytes; ++at) {
      const memory::RegionBounds found = regions.boundsAround(memory::DeviceAddress{at});
      const int byte = bytes_[at];
      const Kind kind = byte == kUntagged ? Kind::Untagged : byte == kFreed ? Kind::Freed : Kind::Live;
      const bool begins = at == 0 || bytes_[at - 1] != byte;
      const bool ends = at + 1 == kTaggedBytes || bytes_[at + 1] != byte;
      if (found.kind != kind || !found.holds(memory::DeviceAddress{at}, 1) ||
          (kind == Kind::Live && (begins != (found.begin == at) || ends != (found.end == at + 1)))) {
        throw std::logic_error("the regions differ from their model at byte " + std::to_string(at));
      }
    }
  }

 private:
  static constexpr int kUntagged = 0;
  static constexpr int kFreed = 1;

  std::array<int, kTaggedBytes> bytes_{};
  int last_ = kFreed;
};

std::string encodedTag(bool frees, uint64_t offsetBytes, uint64_t sizeBytes, const std::string& name) {
  const std::array numbers{offsetBytes, sizeBytes};
  const std::string head{static_cast<char>(frees), static_cast<char>(sizeof numbers + name.size())};
  return head + std::string(reinterpret_cast<const char*>(numbers.data()), sizeof numbers) + name;
}

}  // namespace

bool readRegionTags(std::string_view input) {
  memory::Regions regions;
  RegionModel model;
  bool allAccepted = true;
  while (input.size() >= 2) {
    const uint64_t tagName = (input[0] & 1) != 0 ? memory::kRegionFreedTag : memory::kRegionAllocatedTag;
    const std::string_view bytes = input.substr(2, static_cast<unsigned char>(input[1]));
    input.remove_prefix(2 + bytes.size());
    try {
      const memory::RegionTag tag = memory::parseRegionTag(tagName, std::as_bytes(std::span(bytes)), kTaggedBytes);
      if (tag.sizeBytes == 0) continue;
      const memory::Range range{tag.offsetBytes, tag.offsetBytes + tag.sizeBytes};
      tag.frees ? regions.free(range, {}) : regions.allocate(range, tag.name);
      model.apply(tag);
    } catch (const memory::BadRegionTag&) {
      allAccepted = false;
    }
  }
  model.compare(regions);
  return allAccepted;
}

std::vector<std::string> regionTagSeeds() {
  std::vector<std::string> seeds{encodedTag(false, 0, 200, "particles") + encodedTag(true, 100, 924, "")};
  // Enough small regions to fill several nodes of the tree, and now and then one that covers many.
  std::minstd_rand random(1);
  for (const int count : {30, 300, 1500}) {
    std::string& seed = seeds.emplace_back();
    for (int i = 0; i < count; ++i) {
      const uint64_t sizeBytes = 1 + random() % (i % 200 == 100 ? 600 : 6);
      const uint64_t offsetBytes = random() % (kTaggedBytes - sizeBytes + 1);
      seed += encodedTag(random() % 3 == 0, offsetBytes, sizeBytes, "r");
    }
  }
  return seeds;
}

}  // namespace scoria::tests
