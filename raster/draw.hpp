// One draw, with all the state that it runs under.
#pragma once

#include <array>
#include <atomic>

#include "raster/geometry/assembly.hpp"
#include "raster/target.hpp"
#include "runtime/program.hpp"

namespace scoria::raster {

inline constexpr float kMaxPointSize = 256;  // and line width

enum class PolygonMode : uint8_t { Fill, Line, Point };  // as VkPolygonMode

struct DepthBias {
  float constant = 0;
  float clamp = 0;
  float slope = 0;
  uint32_t formatBits = 0;  // of the depth attachment; 32 for floats, and zero if there is no bias
};

struct RasterState {
  PolygonMode polygonMode = PolygonMode::Fill;
  bool cullsFront = false;
  bool cullsBack = false;
  bool frontIsClockwise = false;
  bool clipsDepth = true;
  bool clampsDepth = false;  // to the range of the viewport, instead of to zero and one
  DepthBias bias;
  float lineWidth = 1;
  uint32_t samples = 1;
  uint32_t sampleMask = UINT32_MAX;
  Rect scissor;
};

struct Viewport {
  std::array<float, 2> corner{};
  std::array<float, 2> size{};
  std::array<float, 2> depthRange{};
};

// What queries count.
enum class Counter : uint8_t {
  InputVertices,
  InputPrimitives,
  VertexInvocations,
  ClipperInputs,
  ClipperOutputs,
  FragmentInvocations,
  PassedSamples
};
inline constexpr size_t kCounterCount = 7;

struct Draw {
  // Call it once `assembly` and `state` are set. It may shrink the scissor.
  void setViewport(const Viewport& viewport);

  bool fillsTriangles() const {
    return cornerCount(assembly.topology()) == 3 && state.polygonMode == PolygonMode::Fill;
  }
  bool isStopped() const { return resources.stop->load(std::memory_order_relaxed) != 0; }

  void count(Counter counter, uint64_t amount) {
    if (fragment.counts != 0) counters[static_cast<size_t>(counter)].fetch_add(amount, std::memory_order_relaxed);
  }

  const runtime::Program* vertexProgram = nullptr;
  const runtime::Program* fragmentProgram = nullptr;  // null if primitives are discarded
  abi::Dispatch resources;
  Assembly assembly;
  uint32_t instanceCount = 1;
  uint32_t choosableLayers = 0;  // the renderer sets it; zero unless the vertex shader chooses among them
  graphics::VertexUniforms vertex;
  RasterState state;
  graphics::FragmentUniforms fragment;
  uint32_t usedAttachments = 0;  // a bit for each, here and in the next
  uint32_t writtenAttachments = 0;
  std::array<std::atomic<uint64_t>, kCounterCount> counters{};
};

}  // namespace scoria::raster
