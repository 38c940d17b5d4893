// Gets machine code from the nearest place that has it: a program's pipeline caches, the disk, or the compiler.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "runtime/cache/code_store.hpp"
#include "runtime/cache/disk_cache.hpp"
#include "runtime/code/compile_clock.hpp"
#include "runtime/code/executable.hpp"

namespace scoria::runtime {

using Stores = std::span<const std::shared_ptr<CodeStore>>;
using DumpSinks = std::function<compiler::DumpSink(const Digest& key)>;

// Safe to use from several threads.
class Supply {
 public:
  // With `dumps`, nothing is ever found in a cache.
  Supply(std::string cacheFolder, DumpSinks dumps) : disk_(std::move(cacheFolder)), dumps_(std::move(dumps)) {}

  bool dumps() const { return dumps_ != nullptr; }
  CompileClock& clock() { return clock_; }

  // Offers each entry for the key to `accept`, until it takes one. That is then given to the stores.
  bool find(const Digest& key, Stores stores, const std::function<bool(std::span<const std::byte>)>& accept) const;
  void keep(const Digest& key, Stores stores, std::span<const std::byte> entry) const;

  // Null unless a cache has it. `name` is for a profiler.
  std::unique_ptr<const Executable> load(const Digest& key, Stores stores, std::string_view name,
                                         uint32_t namesEndWord = 0) const;
  std::unique_ptr<const Executable> make(const Digest& key, Stores stores, std::string_view name,
                                         const std::function<Kernel(const compiler::DumpSink&)>& compile);

 private:
  const DiskCache disk_;
  const DumpSinks dumps_;
  CompileClock clock_;
};

}  // namespace scoria::runtime
