#include "runtime/library.hpp"

#include <algorithm>
#include <utility>

#include "compiler/spirv/front_end.hpp"
#include "runtime/cache/keys.hpp"
#include "runtime/cache/stored_kernel.hpp"

namespace scoria::runtime {
namespace {

// A smaller module compiles about as quickly as a routine does.
constexpr size_t kLeastWordsToShare = 1000;

// The options without the state that pipelines tend to differ in, if there is any: a vertex shader reads its strides
// as it runs, and a fragment shader leaves blending to a routine.
std::optional<Options> generalised(const Options& options) {
  if (options.isWatched() || options.callsColorRoutine) return std::nullopt;
  Options general = options;
  bool differs = false;
  if (options.stage == Stage::Vertex) {
    for (graphics::VertexAttribute& attribute : general.vertex.attributes)
      differs |= std::exchange(attribute.strideBytes, 0) != 0;
    general.vertex.hasDynamicStrides = true;
  }
  if (options.stage == Stage::Fragment) {
    differs = std::exchange(general.fragment.hasLogicOp, false);
    general.fragment.logicOp = 0;
    for (graphics::ColorTarget& target : general.fragment.colors) {
      const uint8_t wholeMask = target.writeMask != 0 ? 0xF : 0;
      differs |= target.blends || target.writeMask != wholeMask;
      target = {.format = target.format, .writeMask = wholeMask};
    }
    general.callsColorRoutine = true;
  }
  return differs ? std::optional(std::move(general)) : std::nullopt;
}

}  // namespace

Library::Library(Settings settings)
    : tier_(settings.tier),
      supply_(std::move(settings.cacheFolder), std::move(settings.dumps)),
      routines_(supply_, host::resolve(settings.cpu)),
      background_(settings.threads) {}

std::shared_ptr<const Program> Library::find(const Digest& key) {
  const std::lock_guard lock(mutex_);
  const auto found = programs_.find(key);
  return found != programs_.end() ? found->second.lock() : nullptr;
}

// Another thread may have entered the same key meanwhile.
std::shared_ptr<const Program> Library::enter(const Digest& key, std::shared_ptr<const Program> program) {
  const std::lock_guard lock(mutex_);
  if (programs_.size() >= sweepAtSize_) {
    std::erase_if(programs_, [](const auto& entry) { return entry.second.expired(); });
    sweepAtSize_ = 2 * programs_.size() + 1;
  }
  std::weak_ptr<const Program>& entry = programs_[key];
  if (std::shared_ptr<const Program> earlier = entry.lock()) return earlier;
  entry = program;
  return program;
}

LineTally& Library::tallyFor(const Module& module) {
  const std::lock_guard lock(mutex_);
  const auto found = tallies_.find(module.digest());
  if (found != tallies_.end()) return found->second;
  return tallies_.try_emplace(module.digest(), compiler::spirv::countersOf(module.words())).first->second;
}

void Library::forEachTally(host::FunctionRef<void(const Digest&, const LineTally&)> visit) {
  const std::lock_guard lock(mutex_);
  for (const auto& [module, tally] : tallies_) visit(module, tally);
}

std::optional<Synopsis> Library::findSynopsis(const Digest& key, Stores stores) const {
  std::optional<Synopsis> synopsis;
  supply_.find(key, stores, [&](auto entry) { return (synopsis = restoreSynopsis(entry, key)).has_value(); });
  return synopsis;
}

Library::Found Library::obtain(const std::shared_ptr<const Module>& module, const Options& requested,
                               const std::shared_ptr<CodeStore>& store, bool mayCompile) {
  const Options options = compiler::resolved(requested);
  const Digest key = shaderKey(module->digest(), options);
  const Stores stores(&store, store ? 1 : 0);
  const CachedCode stored = store && !supply_.dumps() ? store->find(key) : nullptr;
  const bool isFromStore = stored && restoreSynopsis(*stored, key);

  std::shared_ptr<const Program> program = find(key);
  if (!program) {
    std::optional<Synopsis> synopsis = findSynopsis(key, stores);
    if (!synopsis && !mayCompile) return {};

    const bool shares = tier_ == Tier::Quick || (!tier_ && module->words().size() >= kLeastWordsToShare);
    std::shared_ptr<const Program> general;
    if (const auto generalOptions = shares ? generalised(options) : std::nullopt) {
      general = obtain(module, *generalOptions, store, true).program;
    }
    if (!synopsis) {
      host::runOnRoomyStack([&] {
        module->check();
        synopsis = general ? general->synopsis() : compiler::surveyShader(module->words(), options);
      });
      supply_.keep(key, {}, storeSynopsis(*synopsis, key));
    }
    program = enter(key, std::make_shared<Program>(*this, module, options, key, *synopsis, std::move(general)));
    // A debugger has to learn of the shader before it runs, and a dump shows every pipeline.
    if (options.debug || supply_.dumps()) program->prepare();
  }
  if (store) program->shareWith(store);
  return {std::move(program), isFromStore};
}

}  // namespace scoria::runtime
