#include "diagnostics/suppressions/typed_file.hpp"

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdio>
#include <memory>
#include <system_error>
#include <utility>

#include "diagnostics/text.hpp"

namespace scoria::diagnostics {
namespace {

constexpr size_t kMaxFileBytes = size_t{256} << 20;

struct Encoding {
  size_t unitBytes;
  bool bigEndian;

  char32_t unitAt(std::string_view bytes, size_t at) const {
    char32_t unit = 0;
    for (size_t i = 0; i < unitBytes; ++i) {
      unit = unit << 8 | static_cast<uint8_t>(bytes[at + (bigEndian ? i : unitBytes - 1 - i)]);
    }
    return unit;
  }

  // These files open with a byte-order mark or an ASCII character, which tells the wide encodings apart.
  bool opens(std::string_view bytes) const {
    if (bytes.size() < unitBytes) return false;
    const char32_t first = unitAt(bytes, 0);
    return first == 0xfeff || (first > 0 && first < 0x80);
  }
};

constexpr std::array<Encoding, 4> kWideEncodings{{{4, false}, {4, true}, {2, false}, {2, true}}};

constexpr std::array<std::pair<std::string_view, std::string_view>, 12> kPlainForms{{{"\ufeff", ""},
                                                                                     {"\u200b", ""},
                                                                                     {"\r\n", "\n"},
                                                                                     {"\r", "\n"},
                                                                                     {"\t", " "},
                                                                                     {"\u00a0", " "},
                                                                                     {"\u202f", " "},
                                                                                     {"\u3000", " "},
                                                                                     {"\u2018", "'"},
                                                                                     {"\u2019", "'"},
                                                                                     {"\u201c", "\""},
                                                                                     {"\u201d", "\""}}};

void appendUtf8(std::string& text, char32_t code) {
  constexpr std::array<char32_t, 4> kLeads{0, 0xc0, 0xe0, 0xf0};
  if (code > 0x10ffff) code = 0xfffd;
  int following = int{code >= 0x80} + int{code >= 0x800} + int{code >= 0x10000};
  text += static_cast<char>(kLeads[following] | code >> (6 * following));
  while (following-- > 0) text += static_cast<char>(0x80 | (code >> (6 * following) & 0x3f));
}

std::string toUtf8(std::string_view bytes) {
  const auto* encoding = std::ranges::find_if(kWideEncodings, [&](const Encoding& e) { return e.opens(bytes); });
  if (encoding == kWideEncodings.end()) return std::string(bytes);
  const size_t step = encoding->unitBytes;
  std::string text;
  size_t at = 0;
  for (; at + step <= bytes.size(); at += step) {
    char32_t code = encoding->unitAt(bytes, at);
    const char32_t next = at + 2 * step <= bytes.size() ? encoding->unitAt(bytes, at + step) : 0;
    if (code >> 10 == 0xd800 >> 10 && next >> 10 == 0xdc00 >> 10) {
      code = 0x10000 + ((code & 0x3ff) << 10 | (next & 0x3ff));
      at += step;
    }
    appendUtf8(text, code);
  }
  return text.append(bytes.substr(at));
}

std::string toPlainForms(std::string_view text) {
  std::string plain;
  while (!text.empty()) {
    const auto* form = std::ranges::find_if(kPlainForms, [&](const auto& f) { return text.starts_with(f.first); });
    const bool replaced = form != kPlainForms.end();
    plain += replaced ? form->second : text.substr(0, 1);
    text.remove_prefix(replaced ? form->first.size() : 1);
  }
  return plain;
}

}  // namespace

BadLine::BadLine(std::string_view path, uint32_t number, const std::string& problem)
    : std::runtime_error(printable(path) + ":" + std::to_string(number) + ": " + problem) {}

std::string readFile(const std::string& path) {
  const auto failure = [&](int error) {
    return std::system_error(error, std::generic_category(), "cannot read " + quote(path));
  };
  const auto close = [](std::FILE* file) { std::fclose(file); };
  const std::unique_ptr<std::FILE, decltype(close)> file(std::fopen(path.c_str(), "rbe"), close);
  if (!file) throw failure(errno);
  std::string bytes;
  std::array<char, 4096> chunk{};
  while (const size_t count = std::fread(chunk.data(), 1, chunk.size(), file.get())) {
    if (bytes.size() + count > kMaxFileBytes) throw failure(EFBIG);
    bytes.append(chunk.data(), count);
  }
  if (std::ferror(file.get()) != 0) throw failure(errno);
  return bytes;
}

std::vector<TypedLine> typedLines(std::string_view bytes) {
  const std::string text = toPlainForms(toUtf8(bytes));
  std::vector<TypedLine> lines;
  uint32_t number = 1;
  for (size_t at = 0; at < text.size(); ++number) {
    const size_t end = std::min(text.find('\n', at), text.size());
    const size_t first = text.find_first_not_of(' ', at);
    if (first < end && text[first] != '#') {
      lines.push_back({number, text.substr(first, text.find_last_not_of(' ', end - 1) + 1 - first)});
    }
    at = end + 1;
  }
  return lines;
}

bool isTypedAsItIs(std::string_view text) { return toPlainForms(text) == text; }

std::string_view takeWord(std::string_view& text, std::string_view delimiters) {
  const std::string_view word = text.substr(0, text.find_first_of(delimiters));
  text.remove_prefix(std::min(text.find_first_not_of(' ', word.size()), text.size()));
  return word;
}

}  // namespace scoria::diagnostics
