#include "host/build_id.hpp"

#include <link.h>

#include <bit>
#include <cstddef>
#include <cstring>
#include <span>
#include <string>

namespace scoria::host {
namespace {

std::string buildIdNote(const std::byte* notes, size_t bytes) {
  const auto padded = [](size_t size) { return (size + 3) & ~size_t{3}; };
  for (size_t at = 0; at + sizeof(ElfW(Nhdr)) <= bytes;) {
    ElfW(Nhdr) header{};
    std::memcpy(&header, notes + at, sizeof header);
    at += sizeof header + padded(header.n_namesz);
    if (header.n_type == NT_GNU_BUILD_ID) {
      std::string text;
      for (const std::byte byte : std::span(notes + at, header.n_descsz)) {
        for (const int shift : {4, 0}) text += "0123456789abcdef"[std::to_integer<int>(byte) >> shift & 15];
      }
      return text;
    }
    at += padded(header.n_descsz);
  }
  return {};
}

int readOwnBuildId(dl_phdr_info* object, size_t /*size*/, void* result) {
  const auto self = reinterpret_cast<uintptr_t>(&readOwnBuildId) - object->dlpi_addr;
  const std::span segments(object->dlpi_phdr, object->dlpi_phnum);
  bool isOwn = false;
  for (const auto& segment : segments)
    isOwn = isOwn || (segment.p_type == PT_LOAD && self - segment.p_vaddr < segment.p_memsz);
  auto& id = *static_cast<std::string*>(result);
  for (const auto& segment : segments) {
    if (isOwn && segment.p_type == PT_NOTE && id.empty()) {
      id = buildIdNote(std::bit_cast<const std::byte*>(object->dlpi_addr + segment.p_vaddr), segment.p_memsz);
    }
  }
  return isOwn ? 1 : 0;
}

}  // namespace

// The linker's hash of the whole library, which the build asks for.
std::string_view buildId() {
  static const std::string id = [] {
    std::string found;
    dl_iterate_phdr(readOwnBuildId, &found);
    return found;
  }();
  return id;
}

}  // namespace scoria::host
