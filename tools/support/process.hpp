// Starts child processes, and turns signals into events that a loop can wait for.
#pragma once

#include <sys/types.h>

#include <chrono>
#include <csignal>
#include <optional>
#include <span>
#include <string>
#include <system_error>
#include <vector>

#include "tools/support/files.hpp"

namespace scoria::tools {

using Clock = std::chrono::steady_clock;

inline Clock::duration toDuration(double seconds) {
  return std::chrono::duration_cast<Clock::duration>(std::chrono::duration<double>(seconds));
}

struct Signal {
  int number = 0;
  bool fromTerminal = false;  // and so sent to the whole foreground process group
};

// While this exists, the given signals are queued and have no other effect.
class SignalQueue {
 public:
  explicit SignalQueue(const std::vector<int>& numbers);
  ~SignalQueue();
  SignalQueue(const SignalQueue&) = delete;
  SignalQueue& operator=(const SignalQueue&) = delete;

  struct Events {
    std::optional<Signal> signal;
    std::vector<size_t> readable;  // indices into `descriptors`
  };

  // Returns when a signal has come, one of the descriptors can be read, or the time is over.
  Events wait(std::chrono::milliseconds limit, std::span<const int> descriptors = {}) const;

  const sigset_t& originalMask() const { return originalMask_; }

 private:
  sigset_t originalMask_{};
  Descriptor queue_;
};

// Turns this process into the program. Returns only on failure, with the cause in errno.
void execute(std::vector<std::string> arguments);

struct ChildOptions {
  std::vector<std::string> arguments;  // the first is looked up in PATH unless it has a slash
  std::string folder;                  // empty to stay in ours
  int output = -1;  // if given, takes stdout and stderr; the child then gets no input, and its own process group
};

// The program could not be executed.
class StartError : public std::system_error {
 public:
  using std::system_error::system_error;
};

// The child has the signal mask from before `signals`, and is killed if this process is. Throws StartError.
pid_t startChild(const ChildOptions& options, const SignalQueue& signals);

// The status that a shell gives a process which this signal ended.
constexpr int statusOfSignal(int number) { return 128 + number; }

// "SIGSEGV"
std::string signalName(int number);

}  // namespace scoria::tools
