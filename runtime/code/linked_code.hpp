// An object file, linked into this process for as long as the LinkedCode lives.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string_view>

#include "host/code_pages.hpp"

namespace scoria::runtime {

class LinkedCode {
 public:
  // Throws CompileError or std::system_error.
  LinkedCode(std::span<const std::byte> object, std::string_view symbol);

  void* address() const { return address_; }

 private:
  std::optional<host::CodePages> pages_;
  void* address_ = nullptr;
};

}  // namespace scoria::runtime
