// A device's programs, and what they share. Safe to use from several threads.
#pragma once

#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <string>

#include "host/function_ref.hpp"
#include "runtime/code/background.hpp"
#include "runtime/code/routines.hpp"
#include "runtime/code/supply.hpp"
#include "runtime/line_tally.hpp"
#include "runtime/program.hpp"

namespace scoria::runtime {

class Library {
 public:
  struct Settings {
    CpuLevel cpu = CpuLevel::Native;
    std::optional<Tier> tier;  // if it is pinned
    std::string cacheFolder;   // empty for none
    DumpSinks dumps;           // may be empty
    uint32_t threads = 1;      // that compile in the background
  };

  explicit Library(Settings settings);

  struct Found {
    std::shared_ptr<const Program> program;  // null if no cache knows it, and `mayCompile` is false
    bool isFromStore = false;
  };

  // Pipelines with the same module and options get the same program. `store` may be null; it is given the program's
  // code as that is made. Throws CompileError.
  Found obtain(const std::shared_ptr<const Module>& module, const Options& options,
               const std::shared_ptr<CodeStore>& store, bool mayCompile);

  // For coverage. A tally lasts as long as the library, whatever becomes of the module's programs.
  LineTally& tallyFor(const Module& module);
  void forEachTally(host::FunctionRef<void(const Digest& module, const LineTally&)> visit);

  std::optional<Tier> pinnedTier() const { return tier_; }
  Supply& supply() { return supply_; }
  Routines& routines() { return routines_; }
  Background& background() { return background_; }

 private:
  std::shared_ptr<const Program> find(const Digest& key);
  std::shared_ptr<const Program> enter(const Digest& key, std::shared_ptr<const Program> program);
  std::optional<Synopsis> findSynopsis(const Digest& key, Stores stores) const;

  const std::optional<Tier> tier_;
  Supply supply_;
  Routines routines_;
  std::mutex mutex_;
  std::map<Digest, std::weak_ptr<const Program>> programs_;
  size_t sweepAtSize_ = 0;
  std::map<Digest, LineTally> tallies_;
  Background background_;  // last, since its jobs use the rest
};

}  // namespace scoria::runtime
