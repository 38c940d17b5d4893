// The stages of a pipeline that run shaders.
#pragma once

#include <cstdint>
#include <string_view>

#include "diagnostics/stage_names.hpp"

namespace scoria::inline abi {

// Those of one kind of pipeline lie together.
enum class Stage : uint8_t {
  Compute,
  Vertex,
  Fragment,
  RayGeneration,
  Intersection,
  AnyHit,
  ClosestHit,
  Miss,
  Callable,
};

constexpr bool isDrawStage(Stage stage) { return stage >= Stage::Vertex && stage <= Stage::Fragment; }
constexpr bool isRayStage(Stage stage) { return stage >= Stage::RayGeneration; }
constexpr bool isHitStage(Stage stage) { return stage >= Stage::Intersection && stage <= Stage::ClosestHit; }

constexpr std::string_view nameOf(Stage stage) { return diagnostics::kStageNames[static_cast<size_t>(stage)]; }

}  // namespace scoria::inline abi
