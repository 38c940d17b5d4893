// Which code a program runs, and when it gets better code.
//
// Nobody knows how long a shader will run. So better code is made once the time that it could have shortened is about
// what making it takes: whatever happens next, that costs at most a small multiple of the best choice.
#include <algorithm>
#include <utility>

#include "runtime/cache/keys.hpp"
#include "runtime/cache/stored_kernel.hpp"
#include "runtime/library.hpp"

namespace scoria::runtime {
namespace {

using compiler::ImageHint;

// Below this, most of a compile's time is the same in both tiers.
constexpr uint32_t kLeastOperationsForTiers = 1000;

constexpr uint64_t kSavedNsPerInlinedCall = 10;

// An earlier run did not find the code worth improving. One that takes a little longer should not compile either.
constexpr uint64_t kPatienceWithCachedCode = 8;

constexpr size_t kMostVersions = 5;
constexpr size_t kMostHints = 128;
constexpr ptrdiff_t kMostHintsPerSite = 2;

// From the size of the code that there is. The register allocator's share grows faster than the code does.
uint64_t bestCompileNs(uint64_t instructions) { return 2'000'000 + instructions * (25'000 + 5 * instructions); }

// Without images to put inline, the best code saves about a third of quick code's time.
constexpr uint64_t kPatienceWithoutHints = 3;

bool hasRoomFor(const std::vector<ImageHint>& hints, const ImageHint& hint) {
  return hints.size() < kMostHints && std::ranges::count(hints, hint.site, &ImageHint::site) < kMostHintsPerSite;
}

bool hasHint(const std::vector<ImageHint>& hints, const ImageHint& hint) {
  return std::ranges::find(hints, hint) != hints.end();
}

std::string nameOf(const Options& options, Tier tier) {
  return std::string(nameOf(options.stage)) + " shader " + options.entryPoint + (tier == Tier::Quick ? " (quick)" : "");
}

}  // namespace

// The checks of local variables put names in the code.
Digest Program::keyOfCode(Tier tier) const {
  return codeKey(options_.isWatched() ? key_ : shaderKey(module_->digestWithoutNames(), options_), tier);
}

std::vector<std::shared_ptr<CodeStore>> Program::liveStores() const {
  const std::lock_guard lock(mutex_);
  std::vector<std::shared_ptr<CodeStore>> live;
  for (const auto& store : stores_) {
    if (std::shared_ptr<CodeStore> held = store.lock()) live.push_back(std::move(held));
  }
  return live;
}

void Program::shareWith(const std::shared_ptr<CodeStore>& store) const {
  if (general_) general_->shareWith(store);
  if (byRows_) byRows_->shareWith(store);
  const std::lock_guard lock(mutex_);
  std::erase_if(stores_, [](const auto& known) { return known.expired(); });
  if (std::ranges::any_of(stores_, [&](const auto& known) { return known.lock() == store; })) return;
  if (!options_.runsByRows) store->store(key_, storeSynopsis(synopsis_, key_));
  if (const Version* version = current_; version != nullptr && version->colorRoutine == nullptr && !options_.debug) {
    const Digest key = keyOfCode(version->tier);
    store->store(key, storeKernel(version->code->kernel, key));
  }
  stores_.push_back(store);
}

std::shared_ptr<const Executable> Program::load(Tier tier) const {
  return options_.debug
             ? nullptr
             : library_.supply().load(keyOfCode(tier), liveStores(), nameOf(options_, tier), module_->namesEndWord());
}

std::shared_ptr<const Executable> Program::make(Tier tier, std::vector<ImageHint> hints) const {
  Options options = options_;
  options.tier = tier;
  options.imageHints = std::move(hints);
  return library_.supply().make(
      keyOfCode(tier), liveStores(), nameOf(options_, tier),
      [&](const compiler::DumpSink& dump) { return compiler::compileShader(module_->words(), options, dump); });
}

// The caller holds making_.
std::shared_ptr<const Executable> Program::quickCode() const {
  if (general_) {
    const std::lock_guard lock(general_->making_);
    return general_->quickCode();
  }
  if (!quick_) quick_ = load(Tier::Quick);
  if (!quick_) quick_ = make(Tier::Quick, {});
  return quick_;
}

void Program::adopt(std::shared_ptr<const Executable> code, Tier tier) const {
  Version version{std::move(code), tier};
  const Kernel& kernel = version.code->kernel;
  if (general_ && tier == Tier::Quick && options_.stage == Stage::Fragment) {
    version.colorRoutine = library_.routines().forColors(options_.fragment, linkage());
  }
  const std::lock_guard lock(mutex_);
  const std::optional<Tier> pinned = library_.pinnedTier();
  if (!options_.isWatched() && pinned != Tier::Quick && (tier == Tier::Quick || synopsis_.hintable != 0) &&
      versions_.size() + 1 < kMostVersions) {
    const uint64_t patience = (version.code->isFromCache ? kPatienceWithCachedCode : 1) *
                              (synopsis_.hintable != 0 ? 1 : kPatienceWithoutHints);
    version.improveAfterNs = pinned ? 1 : patience * bestCompileNs(kernel.layout.instructions);
  }
  if (hints_.empty()) hints_ = kernel.imageHints;
  current_.store(&versions_.emplace_back(std::move(version)), std::memory_order_release);
  improvableNs_ = 0;
  isImproving_ = false;
}

void Program::prepare() const {
  if (current_.load(std::memory_order_acquire) != nullptr) return;
  const std::lock_guard lock(making_);
  if (current_ != nullptr) return;
  const std::optional<Tier> pinned = library_.pinnedTier();
  if (std::shared_ptr<const Executable> best = pinned != Tier::Quick ? load(Tier::Best) : nullptr)
    return adopt(std::move(best), Tier::Best);

  const bool gains = general_ || synopsis_.hintable != 0 || synopsis_.operations >= kLeastOperationsForTiers;
  const Tier tier = pinned.value_or(gains && !options_.isWatched() ? Tier::Quick : Tier::Best);
  adopt(tier == Tier::Quick ? quickCode() : make(Tier::Best, {}), tier);
}

void Program::expect() const {
  if (current_.load(std::memory_order_relaxed) != nullptr || isExpected_.exchange(true)) return;
  library_.background().post(Background::Urgency::Awaited, [program = weak_from_this()] {
    if (const auto held = program.lock()) held->prepare();
  });
}

// All of quick code's time could be shorter. Of the best code's, only that of calls which a new hint would save.
void Program::noteUse(const Version& version, uint64_t elapsedNs, std::span<const FilledBinding> bindings) const {
  if (isImproving_.load(std::memory_order_relaxed) || current_.load(std::memory_order_relaxed) != &version) return;
  for (const auto& [binding, site] : bindings) {
    const ImageHint hint{site, binding->view.state};
    const Kernel& kernel = version.code->kernel;
    if (binding->calls == 0 || binding->viewTag == 0 || hasHint(kernel.imageHints, hint)) continue;
    if (!compiler::image::gainsFromHint(kernel.calls[site], hint.view)) continue;
    const std::lock_guard lock(mutex_);
    if (!hasHint(hints_, hint) && hasRoomFor(hints_, hint)) hints_.push_back(hint);
    if (version.tier == Tier::Best && hasHint(hints_, hint)) elapsedNs += binding->calls * kSavedNsPerInlinedCall;
  }
  if (elapsedNs == 0) return;
  const uint64_t totalNs = improvableNs_ += elapsedNs;
  if (totalNs < version.improveAfterNs || isImproving_.exchange(true)) return;
  if (library_.pinnedTier()) return improve();
  library_.background().post(Background::Urgency::Optional, [program = weak_from_this()] {
    if (const auto held = program.lock()) held->improve();
  });
}

// If it fails, the code that there is goes on working.
void Program::improve() const {
  std::unique_lock lock(mutex_);
  std::vector<ImageHint> hints = hints_;
  lock.unlock();
  const std::lock_guard making(making_);
  adopt(make(Tier::Best, std::move(hints)), Tier::Best);
}

}  // namespace scoria::runtime
