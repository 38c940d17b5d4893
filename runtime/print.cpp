// Formats debugPrintfEXT. The shader's format never reaches the C library: each conversion is parsed here and rebuilt
// to suit the argument's real type. One that cannot be understood, or that has no argument, is printed as it stands.
#include <algorithm>
#include <bit>
#include <charconv>
#include <cstdio>
#include <cstring>
#include <optional>
#include <string>
#include <string_view>

#include "compiler/ir/evaluate.hpp"
#include "runtime/call.hpp"

namespace scoria::runtime {
namespace {

constexpr int kWidestField = 256;

struct Conversion {
  std::string flags;
  int width = 0;
  int precision = -1;  // a negative one counts as none
  char letter = 0;
};

std::string_view takeAny(std::string_view& text, std::string_view characters) {
  const std::string_view taken = text.substr(0, text.find_first_not_of(characters));
  text.remove_prefix(taken.size());
  return taken;
}

int takeNumber(std::string_view& text) {
  const std::string_view digits = takeAny(text, "0123456789");
  int number = digits.empty() ? 0 : kWidestField;
  std::from_chars(digits.data(), digits.data() + digits.size(), number);
  return std::min(number, kWidestField);
}

// Reads what follows a '%': [flags][width][.precision][vN][l]letter. The argument knows its own length and width.
std::optional<Conversion> takeConversion(std::string_view& text) {
  Conversion conversion;
  const std::string_view flags = takeAny(text, "-+ #0");
  std::ranges::copy_if(std::string_view("-+ #0"), std::back_inserter(conversion.flags),
                       [&](char flag) { return flags.find(flag) != std::string_view::npos; });
  conversion.width = takeNumber(text);
  if (!takeAny(text, ".").empty()) conversion.precision = takeNumber(text);
  if (!takeAny(text, "v").empty()) takeNumber(text);
  takeAny(text, "hl");
  if (text.empty() || std::string_view("diuoxXpaAeEfFgG").find(text[0]) == std::string_view::npos) return std::nullopt;
  conversion.letter = text[0];
  text.remove_prefix(1);
  return conversion;
}

template <class Number>
void appendFormatted(std::string& out, const Conversion& conversion, const std::string& ending, Number number) {
  char buffer[1024];  // the largest double has 309 digits before the point
  const std::string format = "%" + conversion.flags + "*.*" + ending;
  std::snprintf(buffer, sizeof buffer, format.c_str(), conversion.width, conversion.precision, number);
  out += buffer;
}

void appendScalar(std::string& out, const Conversion& conversion, ir::Type type, bool isSigned, uint64_t bits) {
  const char letter = conversion.letter;
  const auto signedBits = static_cast<long long>(type == ir::Type::Bool ? bits : ir::signExtend(bits, type));
  const auto unsignedBits = static_cast<unsigned long long>(bits);
  const bool wantsDecimal = letter == 'd' || letter == 'i' || letter == 'u';
  if (letter == 'p') {
    out += "0x";
    appendFormatted(out, {}, "llx", unsignedBits);
  } else if (letter == 'o' || letter == 'x' || letter == 'X') {
    appendFormatted(out, conversion, std::string("ll") + letter, unsignedBits);
  } else if (ir::isFloat(type)) {
    appendFormatted(out, conversion, {wantsDecimal ? 'g' : letter}, ir::floatValue(type, bits));
  } else if (!wantsDecimal) {
    appendFormatted(out, conversion, {letter}, isSigned ? static_cast<double>(signedBits) : static_cast<double>(bits));
  } else if (letter == 'u') {
    appendFormatted(out, conversion, "llu", unsignedBits);
  } else {
    appendFormatted(out, conversion, "lld", signedBits);
  }
}

uint64_t laneBits(const LaneSlot& slot, ir::Type type, uint32_t lane) {
  uint64_t bits = 0;
  std::memcpy(&bits, slot.bytes + size_t{lane} * ir::byteSize(type), ir::byteSize(type));
  return bits & ir::allOnes(type);
}

std::string formatLane(const Call& call, uint32_t lane) {
  std::string out;
  const LaneSlot* slot = call.arguments;
  auto argument = call.what.words.begin();
  for (std::string_view rest = call.what.text; !rest.empty();) {
    const char first = rest[0];
    rest.remove_prefix(1);
    std::string_view after = rest;
    const auto conversion = first == '%' && argument != call.what.words.end() ? takeConversion(after) : std::nullopt;
    if (!conversion) {
      out += first;
      if (first == '%' && rest.starts_with('%')) rest.remove_prefix(1);
      continue;
    }
    const auto type = static_cast<ir::Type>(*argument & 0xFF);
    // The validation layer documents "%ul" for a 64-bit value.
    if (type == ir::Type::I64 && conversion->letter == 'u' && after.starts_with('l')) after.remove_prefix(1);
    for (uint32_t component = 0; component < (*argument >> 8 & 0xFF); ++component) {
      if (component != 0) out += ", ";
      appendScalar(out, *conversion, type, (*argument >> 16 & 1) != 0, laneBits(*slot++, type, lane));
    }
    ++argument;
    rest = after;
  }
  return out;
}

}  // namespace

void print(const Call& call) {
  if (!call.dispatch.observer) return;
  for (uint64_t lanes = call.withoutHelpers(call.laneMask); lanes != 0; lanes &= lanes - 1) {
    const auto lane = static_cast<uint32_t>(std::countr_zero(lanes));
    call.dispatch.observer->onPrint(call.location, call.invocation(lane), formatLane(call, lane));
  }
}

}  // namespace scoria::runtime
