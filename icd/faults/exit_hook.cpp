#include "icd/faults/exit_hook.hpp"

#include <unistd.h>

#include <atomic>
#include <mutex>
#include <utility>

namespace scoria::icd::faults {
namespace {

// It needs no destructor, so other threads can use it while the process exits.
struct ExitHooks {
  std::mutex mutex;
  ExitHook* first = nullptr;
  std::atomic<pid_t> lastUser = 0;
};
constinit ExitHooks exitHooks;

}  // namespace

ExitHook::ExitHook(std::function<void(bool)> action) : action_(std::move(action)), process_(getpid()) {
  const std::lock_guard lock(exitHooks.mutex);
  exitHooks.lastUser = process_;
  next_ = std::exchange(exitHooks.first, this);
}

ExitHook::~ExitHook() {
  const std::lock_guard lock(exitHooks.mutex);
  ExitHook** link = &exitHooks.first;
  while (*link != this) link = &(*link)->next_;
  *link = next_;
  run(false);
}

void ExitHook::runAll() {
  // A forked child may have inherited the mutex locked.
  if (exitHooks.lastUser != getpid()) return;
  const std::lock_guard lock(exitHooks.mutex);
  for (ExitHook* hook = exitHooks.first; hook != nullptr; hook = hook->next_) hook->run(true);
}

void ExitHook::run(bool exiting) {
  if (process_ == getpid() && !std::exchange(done_, true)) action_(exiting);
}

}  // namespace scoria::icd::faults
