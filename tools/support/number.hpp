// Reads a number that must fill its text.
#pragma once

#include <charconv>
#include <optional>
#include <string_view>

namespace scoria::tools {

// An integer may be given a base.
template <class T, class... Base>
std::optional<T> parseNumber(std::string_view text, Base... base) {
  T value{};
  const auto [end, error] = std::from_chars(text.begin(), text.end(), value, base...);
  if (error != std::errc() || end != text.end()) return std::nullopt;
  return value;
}

}  // namespace scoria::tools
