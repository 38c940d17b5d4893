// Does something exactly once: when the hook is destroyed, or when the process exits while it still exists.
#pragma once

#include <sys/types.h>

#include <functional>

namespace scoria::icd::faults {

class ExitHook {
 public:
  // `action` is told whether the process is exiting. It does not throw, and is not called in a forked child.
  explicit ExitHook(std::function<void(bool exiting)> action);
  ~ExitHook();
  ExitHook(const ExitHook&) = delete;
  ExitHook& operator=(const ExitHook&) = delete;

 private:
  // As a destructor of the library it runs after the program's own, which may still destroy devices.
  [[gnu::destructor]] static void runAll();
  void run(bool exiting);

  std::function<void(bool exiting)> action_;
  pid_t process_;
  bool done_ = false;
  ExitHook* next_ = nullptr;
};

}  // namespace scoria::icd::faults
