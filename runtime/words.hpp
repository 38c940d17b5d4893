// A value as the 32-bit words in which compiled code takes it.
#pragma once

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>

namespace scoria::runtime {

template <class Value>
auto asWords(const Value& value) {
  constexpr size_t kBytes = sizeof(Value);
  return std::bit_cast<std::array<uint32_t, kBytes / sizeof(uint32_t)>>(value);
}

}  // namespace scoria::runtime
