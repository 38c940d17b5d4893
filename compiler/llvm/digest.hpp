// Hashing, which comes from LLVM's support library.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>

namespace scoria::compiler {

using Digest = std::array<uint8_t, 32>;

Digest digest(std::span<const std::byte> bytes);

}  // namespace scoria::compiler
