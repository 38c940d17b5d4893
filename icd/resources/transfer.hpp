// What a command other than a shader reads or writes.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string_view>

#include "icd/ordering/barrier.hpp"
#include "icd/resources/buffer_range.hpp"
#include "image/transfer.hpp"

namespace scoria::icd {

struct Transfer {
  BufferRange range;
  std::string_view command;  // its API name, which lasts for ever

  // For the race check.
  std::optional<image::Box> rows;     // counted from the start of the range, if the command skips some of its bytes
  std::span<const std::byte> values;  // what a write repeats over the range, if that is known
  ordering::Use use;  // with no stages it is any transfer, and with no accesses a transfer's read or write
  ordering::PassRole role = ordering::PassRole::None;
  bool isDeclared = true;  // otherwise the command tells the check of these bytes in some other way

  uint64_t roomBytes = UINT64_MAX;  // from the start of `range` to the end of that which the program gave
  uint32_t alignmentBytes = 1;      // that the command requires of the address
};

}  // namespace scoria::icd
