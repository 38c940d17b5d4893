// A shader that can be run, and the ways to get one. Safe to call from several threads.
#pragma once

#include <array>
#include <cstddef>
#include <memory>
#include <span>
#include <vector>

#include "abi/batch.hpp"
#include "abi/dispatch.hpp"
#include "compiler/compiler.hpp"
#include "compiler/llvm/digest.hpp"
#include "diagnostics/shader_location.hpp"
#include "runtime/vocabulary.hpp"

namespace scoria::runtime {

// One thread's working memory: shared variables, private arrays and the values saved at barriers.
// It grows to fit the programs that run in it.
class Workspace {
 public:
  Workspace();
  ~Workspace();
  Workspace(const Workspace&) = delete;
  Workspace& operator=(const Workspace&) = delete;

  struct State;
  State& state() { return *state_; }

 private:
  std::unique_ptr<State> state_;
};

class Program {
 public:
  virtual ~Program() = default;

  // Runs `count` workgroups on this thread. They are numbered from zero with x fastest. The calling thread's
  // floating-point mode does not matter, and is left as it was. Throws std::bad_alloc.
  virtual void run(const Dispatch& dispatch, Workspace& workspace, uint64_t first, uint64_t count) const = 0;

  // The same for a vertex or fragment shader, and a batch of its work.
  virtual void shade(const Dispatch& dispatch, Workspace& workspace, const graphics::Batch& batch) const = 0;

  virtual std::array<uint32_t, 3> workgroupSize() const = 0;
  virtual const graphics::Linkage& linkage() const = 0;

  // Reads the module's debug information, so it is too slow to call for every fault.
  virtual diagnostics::ShaderLocation describe(LocationId location) const = 0;

  // The machine code and its tables, with a checksum, for `load`.
  virtual std::vector<std::byte> serialize() const = 0;
};

// Throws CompileError.
std::shared_ptr<const Program> compile(const Words& spirv, const Options& options, const compiler::DumpSink& dump = {});

// Identifies the result of `compile`: covers the module, the options, this build of Scoria and the CPU.
Digest cacheKey(std::span<const uint32_t> spirv, const Options& options);

// The inverse of Program::serialize. Returns null if the bytes are damaged or were made for another key.
std::shared_ptr<const Program> load(std::span<const std::byte> bytes, const Words& spirv, const Options& options);

}  // namespace scoria::runtime
