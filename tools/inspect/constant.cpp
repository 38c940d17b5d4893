#include "tools/inspect/constant.hpp"

#include <bit>
#include <optional>
#include <stdexcept>

#include "diagnostics/text.hpp"
#include "tools/support/number.hpp"

namespace scoria::tools {
namespace {

std::optional<uint64_t> bitsOfLiteral(std::string_view text) {
  if (text == "true" || text == "false") return text == "true";
  if (text.starts_with("0x")) return parseNumber<uint64_t>(text.substr(2), 16);
  if (const auto value = parseNumber<uint64_t>(text)) return value;
  if (const auto value = parseNumber<int32_t>(text)) return static_cast<uint32_t>(*value);
  if (text.ends_with("lf")) {
    const auto value = parseNumber<double>(text.substr(0, text.size() - 2));
    return value ? std::optional(std::bit_cast<uint64_t>(*value)) : std::nullopt;
  }
  if (text.find_first_of(".e") == std::string_view::npos) return std::nullopt;
  const auto value = parseNumber<float>(text);
  return value ? std::optional<uint64_t>(std::bit_cast<uint32_t>(*value)) : std::nullopt;
}

}  // namespace

std::pair<uint32_t, uint64_t> parseConstant(std::string_view text) {
  if (const size_t equals = text.find('='); equals != std::string_view::npos) {
    const auto id = parseNumber<uint32_t>(text.substr(0, equals));
    const auto bits = bitsOfLiteral(text.substr(equals + 1));
    if (id && bits) return {*id, *bits};
  }
  throw std::runtime_error("--constant is " + diagnostics::quote(text) +
                           ", but it accepts ID=VALUE, with a value such as true, 7, -7, 0x1f, 1.5 or 1.5lf");
}

}  // namespace scoria::tools
