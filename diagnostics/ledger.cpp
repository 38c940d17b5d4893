#include "diagnostics/ledger.hpp"

#include <atomic>

namespace scoria::diagnostics {

FaultKey FaultKey::of(FaultKind kind, const Origin& origin) {
  if (!origin.shader) return {kind, origin.command};
  const ShaderInfo& shader = *origin.shader;
  FaultKey key{kind, shader.module + ' ' + shader.stage + ' ' + shader.entry};
  if (shader.location.source && shader.location.source->line != 0) {
    key.file = shader.location.source->file;
    key.line = shader.location.source->line;
  } else {
    key.instructionWord = shader.location.instructionWord;
  }
  return key;
}

bool Ledger::countRepeats(const FaultKey& key, uint64_t count) {
  const auto found = indices_.find(key);
  if (found == indices_.end()) return false;
  counts_[found->second].count += count;
  return true;
}

uint64_t Ledger::enter(const FaultKey& key, uint64_t count) {
  // The devices of a process share one report file. So does the listener, a library with its own copy of this count.
  constexpr uint64_t kIdsBeforeListeners = 1'000'000'000;
  static std::atomic<uint64_t> lastId = 0;
  counts_.push_back({key, ++lastId + (key.kind == FaultKind::Validation ? kIdsBeforeListeners : 0), count});
  indices_.emplace(key, counts_.size() - 1);
  return counts_.back().id;
}

}  // namespace scoria::diagnostics
