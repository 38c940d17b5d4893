// Kernels and synopses as bytes, for the caches. Only the build that wrote them reads them: its id is part of the key.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "runtime/vocabulary.hpp"

namespace scoria::runtime {

std::vector<std::byte> storeKernel(const Kernel& kernel, const Digest& key);
std::vector<std::byte> storeSynopsis(const Synopsis& synopsis, const Digest& key);

// Empty if the bytes are damaged, or were stored under another key.
std::optional<Kernel> restoreKernel(std::span<const std::byte> bytes, const Digest& key);
std::optional<Synopsis> restoreSynopsis(std::span<const std::byte> bytes, const Digest& key);

}  // namespace scoria::runtime
