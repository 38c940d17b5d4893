#include "image/format.hpp"

#include <algorithm>

namespace scoria::image {
namespace {

// In order of id.
constexpr Format kFormats[] = {
#include "image/formats.inc"
};

}  // namespace

std::span<const Format> allFormats() { return kFormats; }

const Format* findFormat(uint32_t id) {
  const Format* found = std::ranges::lower_bound(kFormats, id, {}, &Format::id);
  return found != std::end(kFormats) && found->id == id ? found : nullptr;
}

}  // namespace scoria::image
