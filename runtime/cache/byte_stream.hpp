// Writes and reads plain values and lists of them, in the host's own layout.
#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <ranges>
#include <span>
#include <type_traits>
#include <vector>

namespace scoria::runtime {

class ByteWriter {
 public:
  template <class Value>
    requires std::is_trivially_copyable_v<Value>
  void value(const Value& value) {
    append(std::as_bytes(std::span(&value, 1)));
  }

  template <std::ranges::contiguous_range List>
  void list(const List& list) {
    value(uint64_t{list.size()});
    append(std::as_bytes(std::span(list)));
  }

  std::vector<std::byte> bytes;

 private:
  // Where GCC inlines this, it warns of sizes that no list can have.
  [[gnu::noinline]] void append(std::span<const std::byte> more) {
    bytes.insert(bytes.end(), more.begin(), more.end());
  }
};

// Reading past the end leaves the values as they were, and sets `failed`.
class ByteReader {
 public:
  explicit ByteReader(std::span<const std::byte> bytes) : rest_(bytes) {}

  template <class Value>
    requires std::is_trivially_copyable_v<Value>
  void value(Value& value) {
    take(std::as_writable_bytes(std::span(&value, 1)));
  }

  template <std::ranges::contiguous_range List>
  void list(List& list) {
    uint64_t count = 0;
    value(count);
    failed = failed || count > rest_.size() / sizeof(std::ranges::range_value_t<List>);
    if (failed) return;
    list.resize(count);
    take(std::as_writable_bytes(std::span(list)));
  }

  bool failed = false;

 private:
  void take(std::span<std::byte> target) {
    failed = failed || target.size() > rest_.size();
    if (failed || target.empty()) return;
    std::memcpy(target.data(), rest_.data(), target.size());
    rest_ = rest_.subspan(target.size());
  }

  std::span<const std::byte> rest_;
};

}  // namespace scoria::runtime
