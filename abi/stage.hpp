// The stages of a pipeline that run shaders.
#pragma once

#include <array>
#include <cstdint>
#include <string_view>

namespace scoria::inline abi {

enum class Stage : uint8_t { Compute, Vertex, Fragment };

constexpr std::string_view nameOf(Stage stage) {
  return std::array{"compute", "vertex", "fragment"}[static_cast<size_t>(stage)];
}

}  // namespace scoria::inline abi
