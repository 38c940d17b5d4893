// Everything that decides what code a shader compiles to.
#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "compiler/graphics/state.hpp"
#include "compiler/image/hint.hpp"
#include "compiler/stage.hpp"

namespace scoria::compiler {

// A module that is invalid, or that needs something Scoria does not have. `what()` names the cause.
class CompileError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

enum class CpuLevel : uint8_t { Native, V2, V3, V4 };

struct Checks {
  bool bounds = true;
  bool align = true;
  bool barrier = true;
  bool uninit = false;
  bool race = false;
};

// Enabled features that define an otherwise faulty access, which is then not reported.
struct Robustness {
  bool buffers = false;          // robustBufferAccess and robustBufferAccess2
  bool images = false;           // robustImageAccess and robustImageAccess2
  bool nullDescriptors = false;  // nullDescriptor
};

enum class DescriptorKind : uint8_t {
  Buffer,       // a BufferDescriptor
  InlineBlock,  // the data itself; `count` is its size in bytes
  Image,        // images of every kind, and texel buffers
  Sampler,
  CombinedImageSampler,
};

// Where the descriptors of one binding lie in Dispatch::sets.
struct BindingLayout {
  DescriptorKind kind = DescriptorKind::Buffer;
  uint32_t slot = 0;  // the set's number, or kDynamicSlot
  uint32_t offsetBytes = 0;
  uint32_t strideBytes = 0;
  uint32_t count = 0;  // for a variable count, its upper bound
};

using BindingLayouts = std::map<std::pair<uint32_t, uint32_t>, BindingLayout>;  // by set and binding

struct Options {
  Stage stage = Stage::Compute;
  std::string entryPoint = "main";
  std::map<uint32_t, uint64_t> specialization;  // by SpecId; the value's bytes, zero-extended
  std::optional<BindingLayouts> bindings;       // when absent, a layout is made up to suit the shader
  uint32_t subgroupSize = 0;                    // 4 to 64; zero means defaultSubgroupSize(cpu)
  CpuLevel cpu = CpuLevel::Native;
  Checks checks;
  Robustness robustness;
  graphics::VertexState vertex;  // each of these two applies only to its own stage
  graphics::FragmentState fragment;
  std::vector<ImageHint> imageHints;  // set only by a program that compiles itself again; not part of a cache key
  bool stoppable = false;             // loops poll Dispatch::stop
  bool debug = false;                 // compile for a debugger
};

}  // namespace scoria::compiler
