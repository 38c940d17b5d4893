#include "checks/checkers.hpp"

#include "checks/race/race_hooks.hpp"
#include "checks/race/watcher.hpp"
#include "checks/unset_reads.hpp"
#include "memory/shadow/unset_pattern.hpp"

namespace scoria::checks {
namespace {

void beginWorkgroup(Frame* frame, uint32_t /*site*/, uint64_t /*lanes*/, uint64_t shared, uint64_t bytes) noexcept {
  memory::fillUnset({std::bit_cast<std::byte*>(shared), bytes});
  if (frame->dispatch->races != nullptr) frame->watcher->beginWorkgroup();
}

void checkValue(Frame* frame, uint32_t site, uint64_t laneMask, uint64_t host, uint64_t hostOffset) noexcept {
  checkUnsetReads(accessesOf(*frame, site, laneMask, host, hostOffset));
}

runtime::Checkers makeCheckers() {
  runtime::Checkers made{.checkValues = checkUnsetReads};
  made.hooks[static_cast<size_t>(Hook::BeginWorkgroup)] = beginWorkgroup;
  made.hooks[static_cast<size_t>(Hook::CheckValue)] = checkValue;
  addRaceHooks(made);
  return made;
}

}  // namespace

const runtime::Checkers& allCheckers() {
  static const runtime::Checkers kCheckers = makeCheckers();
  return kCheckers;
}

}  // namespace scoria::checks
