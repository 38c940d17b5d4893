// A kernel as bytes, for the caches. Only the build that wrote them reads them: its id is part of the key.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "runtime/program.hpp"
#include "compiler/interface/kernel.hpp"

namespace scoria::runtime {

std::vector<std::byte> storeKernel(const Kernel& kernel, const Digest& key);

// Empty if the bytes are damaged, or were stored under another key.
std::optional<Kernel> restoreKernel(std::span<const std::byte> bytes, const Digest& key);

}  // namespace scoria::runtime
