// An object file, linked into this process by ORC for as long as the LinkedCode lives.
#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <string_view>

#include "runtime/vocabulary.hpp"

namespace scoria::runtime {

class LinkedCode {
 public:
  // Throws CompileError.
  LinkedCode(std::span<const std::byte> object, std::string_view symbol);
  ~LinkedCode();
  LinkedCode(const LinkedCode&) = delete;
  LinkedCode& operator=(const LinkedCode&) = delete;

  void operator()(void* argument) const { function_(argument); }
  const void* address() const { return reinterpret_cast<const void*>(function_); }

 private:
  struct Library;
  std::unique_ptr<Library> library_;
  void (*function_)(void*) = nullptr;
};

}  // namespace scoria::runtime
