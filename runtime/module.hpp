// A SPIR-V module, which any number of programs may be made from. Safe to use from several threads.
#pragma once

#include <cstdint>
#include <memory>
#include <mutex>
#include <span>
#include <vector>

#include "diagnostics/shader_location.hpp"
#include "runtime/vocabulary.hpp"

namespace scoria::compiler::spirv {
class Describer;
}

namespace scoria::runtime {

class Module {
 public:
  explicit Module(std::vector<uint32_t> words);
  ~Module();

  std::span<const uint32_t> words() const { return words_; }
  const Digest& digest() const { return digest_; }

  // Modules that differ only in their names have the same code, as Zink's do when they come from its own cache.
  const Digest& digestWithoutNames() const { return digestWithoutNames_; }
  uint32_t namesEndWord() const { return namesEndWord_; }

  // Throws CompileError. Only the first call that succeeds takes any time.
  void check() const;

  // For a module that has been checked, and the locations of a kernel that was made from it.
  diagnostics::ShaderLocation describe(std::span<const ir::Location> locations, LocationId location) const;

 private:
  std::vector<uint32_t> words_;
  Digest digest_{};
  Digest digestWithoutNames_{};
  uint32_t namesEndWord_ = 0;
  mutable std::mutex mutex_;  // for the rest
  mutable bool isChecked_ = false;
  mutable std::unique_ptr<compiler::spirv::Describer> describer_;  // made for the first report
};

}  // namespace scoria::runtime
