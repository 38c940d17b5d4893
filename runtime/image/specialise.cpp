#include "runtime/image/specialise.hpp"

#include <algorithm>
#include <atomic>
#include <exception>
#include <mutex>
#include <utility>

#include "runtime/image/routines.hpp"

namespace scoria::runtime {
namespace {

constexpr uint64_t kInvocationsPerLook = 1 << 16;
constexpr size_t kMostHints = 128;
constexpr ptrdiff_t kMostHintsPerSite = 3;
constexpr size_t kMostTallies = 1024;
constexpr uint64_t kLeastShare = 512;  // states that caused under one in this many calls are not worth their code

class SpecialisingProgram : public Program {
 public:
  SpecialisingProgram(std::shared_ptr<const Program> general, Specialiser specialiser)
      : general_(std::move(general)),
        specialiser_(std::move(specialiser)),
        current_(general_.get()),
        callsNeeded_(specialiser_.callsPerCompile) {}

  void run(const Dispatch& dispatch, Workspace& workspace, uint64_t first, uint64_t count) const override {
    std::vector<ImageUse> uses(specialiser_.siteCount);
    Dispatch watched = dispatch;
    watched.imageUses = uses.data();
    const std::array<uint32_t, 3> size = workgroupSize();
    const uint64_t step = kInvocationsPerLook / (uint64_t{size[0]} * size[1] * size[2]);
    for (uint64_t done = 0; done < count; done += step) {
      current_.load(std::memory_order_acquire)->run(watched, workspace, first + done, std::min(step, count - done));
      if (dispatch.stop != nullptr && dispatch.stop->load(std::memory_order_relaxed) != 0) return;
      review(uses);
    }
  }

  void shade(const Dispatch& dispatch, Workspace& workspace, const graphics::Batch& batch) const override {
    std::vector<ImageUse> uses(specialiser_.siteCount);
    Dispatch watched = dispatch;
    watched.imageUses = uses.data();
    current_.load(std::memory_order_acquire)->shade(watched, workspace, batch);
    review(uses);
  }

  const graphics::Linkage& linkage() const override { return general_->linkage(); }

  std::array<uint32_t, 3> workgroupSize() const override { return general_->workgroupSize(); }
  diagnostics::ShaderLocation describe(LocationId location) const override { return general_->describe(location); }
  std::vector<std::byte> serialize() const override { return general_->serialize(); }

 private:
  struct Tally {
    compiler::ImageHint hint;
    uint64_t calls = 0;
  };

  // While one thread compiles, the others go on with the code that there is.
  void review(std::vector<ImageUse>& uses) const {
    if (specialiser_.callsPerCompile == 0 || std::ranges::none_of(uses, &ImageUse::calls)) return;
    const std::unique_lock lock(mutex_, std::try_to_lock);
    if (!lock) return;
    for (uint32_t site = 0; site < uses.size(); ++site) {
      if (uses[site].calls != 0) tally({site, uses[site].states}, std::exchange(uses[site].calls, 0));
    }
    if (talliedCalls_ < callsNeeded_) return;

    std::ranges::sort(tallies_, std::greater(), &Tally::calls);
    for (const Tally& entry : tallies_) {
      if (entry.calls * kLeastShare >= talliedCalls_ && hasRoomFor(entry.hint)) hints_.push_back(entry.hint);
    }
    tallies_.clear();
    talliedCalls_ = 0;
    callsNeeded_ *= 2;
    try {
      specialised_.push_back(specialiser_.compile(hints_));
      current_.store(specialised_.back().get(), std::memory_order_release);
    } catch (const std::exception&) {
      callsNeeded_ = UINT64_MAX;  // it ran out of memory, or outgrew a limit; the code that there is still works
    }
  }

  bool hasRoomFor(const compiler::ImageHint& hint) const {
    return hints_.size() < kMostHints && std::ranges::count(hints_, hint.site, &compiler::ImageHint::site) < kMostHintsPerSite &&
           std::ranges::find(hints_, hint) == hints_.end();
  }

  void tally(const compiler::ImageHint& hint, uint64_t calls) const {
    if (!hasRoomFor(hint)) return;
    auto found = std::ranges::find(tallies_, hint, &Tally::hint);
    if (found == tallies_.end() && tallies_.size() == kMostTallies) return;
    if (found == tallies_.end()) found = tallies_.insert(found, {hint});
    found->calls += calls;
    talliedCalls_ += calls;
  }

  std::shared_ptr<const Program> general_;
  Specialiser specialiser_;
  mutable std::atomic<const Program*> current_;

  mutable std::mutex mutex_;  // for the rest
  mutable std::vector<Tally> tallies_;
  mutable uint64_t talliedCalls_ = 0;
  mutable uint64_t callsNeeded_;
  mutable std::vector<compiler::ImageHint> hints_;
  mutable std::vector<std::shared_ptr<const Program>> specialised_;  // a thread may still be running any of them
};

}  // namespace

std::shared_ptr<const Program> specialising(std::shared_ptr<const Program> general, Specialiser specialiser) {
  return std::make_shared<SpecialisingProgram>(std::move(general), std::move(specialiser));
}

}  // namespace scoria::runtime
