// A shader of one or more pipelines. Its machine code is made when it is first needed, and again, better, once it has
// run for long enough. Safe to use from several threads.
#pragma once

#include <array>
#include <atomic>
#include <list>
#include <memory>
#include <mutex>
#include <vector>

#include "abi/batch.hpp"
#include "abi/dispatch.hpp"
#include "abi/ray_call.hpp"
#include "runtime/module.hpp"
#include "runtime/workspace.hpp"

namespace scoria::runtime {

class CodeStore;
class Library;
class LineTally;
struct Executable;

class Program : public std::enable_shared_from_this<Program> {
 public:
  // Library::obtain makes programs. `general` is null, or the one whose quick code also serves this one.
  Program(Library& library, std::shared_ptr<const Module> module, Options options, const Digest& key,
          const Synopsis& synopsis, std::shared_ptr<const Program> general);
  ~Program();

  const Module& module() const { return *module_; }
  const Synopsis& synopsis() const { return synopsis_; }
  const Options& options() const { return options_; }
  const Digest& key() const { return key_; }
  std::array<uint32_t, 3> workgroupSize() const { return synopsis_.workgroupSize; }
  const graphics::Linkage& linkage() const { return synopsis_.linkage; }

  // The program that runs a dispatch of these workgroups fastest: this one, or its twin that runs by rows.
  const Program& forGroups(const std::array<uint32_t, 3>& base, const std::array<uint32_t, 3>& counts) const;

  // The program that runs in the place of this prepared one: itself, or its twin if it reads a word never pushed.
  const Program& forPushes(uint64_t unsetWords) const;

  // A share is the least of a dispatch that is worth running at once: one workgroup, or a few along x.
  uint64_t sharesOf(const std::array<uint32_t, 3>& counts) const;

  // It will soon be needed, so another thread begins to prepare it.
  void expect() const;

  // Makes sure that it has code. Throws if there is no memory for that.
  void prepare() const;

  // Runs `count` shares of a prepared program on this thread. They are numbered from zero with x fastest. The
  // calling thread's floating-point mode does not matter, and is left as it was. Throws as `prepare` does.
  void run(const Dispatch& dispatch, Workspace& workspace, uint64_t first, uint64_t count) const;

  // The same for a vertex or fragment shader, and a batch of its work.
  void shade(const Dispatch& dispatch, Workspace& workspace, const graphics::Batch& batch) const;

  // The same for a shader of a ray tracing pipeline, and one vector of invocations.
  void call(const Dispatch& dispatch, Workspace& workspace, const RayCall& rays) const;

  // Null until it is prepared. That of a program which a checker watches never changes.
  const Kernel* kernel() const;

  // For a prepared program. It is too slow to call for every fault.
  diagnostics::ShaderLocation describe(LocationId location) const;

  // Gives the store what there is of the program, now and later.
  void shareWith(const std::shared_ptr<CodeStore>& store) const;

 private:
  // One piece of code that the program runs, or once ran.
  struct Version {
    std::shared_ptr<const Executable> code;
    Tier tier = Tier::Quick;
    Routine colorRoutine = nullptr;
    uint64_t improveAfterNs = 0;  // of time that better code would have shortened; zero for never
  };

  uint32_t groupsInShare() const { return options_.runsByRows ? synopsis_.groupsAlongRow : 1; }

  std::shared_ptr<const Program> twinWith(bool Options::* option) const;

  template <class Body>
  void inFrame(const Dispatch& dispatch, Workspace& workspace, Body body) const;

  // In program_tiers.cpp.
  Digest keyOfCode(Tier tier) const;
  std::vector<std::shared_ptr<CodeStore>> liveStores() const;
  std::shared_ptr<const Executable> load(Tier tier) const;
  std::shared_ptr<const Executable> make(Tier tier, std::vector<compiler::ImageHint> hints) const;
  std::shared_ptr<const Executable> quickCode() const;
  void adopt(std::shared_ptr<const Executable> code, Tier tier) const;
  void noteUse(const Version& version, uint64_t elapsedNs, std::span<const FilledBinding> bindings) const;
  void improve() const;

  Library& library_;
  const std::shared_ptr<const Module> module_;
  const Options options_;
  const Digest key_;
  const Synopsis synopsis_;
  const std::shared_ptr<const Program> general_;
  LineTally* const tally_;  // null unless lines are counted
  std::shared_ptr<const Program> byRows_;
  std::shared_ptr<const Program> forUnsetPushes_;  // slower, and compiled only if a command needs it

  mutable std::atomic<const Version*> current_ = nullptr;
  mutable std::atomic<bool> isExpected_ = false;
  mutable std::atomic<bool> isImproving_ = false;
  mutable std::atomic<uint64_t> improvableNs_ = 0;

  mutable std::mutex making_;  // held while code is loaded or made
  mutable std::shared_ptr<const Executable> quick_;

  mutable std::mutex mutex_;             // for the rest, and never held for long
  mutable std::list<Version> versions_;  // a thread may still be running any of them
  mutable std::vector<compiler::ImageHint> hints_;
  mutable std::vector<std::weak_ptr<CodeStore>> stores_;
};

}  // namespace scoria::runtime
