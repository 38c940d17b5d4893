#include "tools/run/supervisor.hpp"

#include <sys/prctl.h>
#include <sys/wait.h>

#include <optional>

namespace scoria::tools {
namespace {

constexpr std::chrono::milliseconds kTick(100);

// Collects every child that has ended, and notes the wait status of `command`. False if no child is left.
bool reap(pid_t command, std::optional<int>& commandStatus) {
  while (true) {
    int status = 0;
    const pid_t ended = waitpid(-1, &status, WNOHANG);
    if (ended <= 0) return ended == 0;
    if (ended == command) commandStatus = status;
  }
}

bool isForCommand(const std::optional<Signal>& signal) {
  return signal && signal->number != SIGCHLD && signal->number != SIGPIPE && signal->number != SIGXFSZ;
}

}  // namespace

// With SIGPIPE and SIGXFSZ among them, a closed stderr or a file-size limit fails one write and not the launcher.
Supervisor::Supervisor()
    : signals_({SIGCHLD, SIGPIPE, SIGXFSZ, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2, SIGALRM}) {}

Ending Supervisor::run(const std::vector<std::string>& command, Clock::duration linger, int watched,
                       const std::function<void()>& onTick) {
  // Orphans become our children, which is how we know that some are still running.
  prctl(PR_SET_CHILD_SUBREAPER, 1);
  const pid_t child = startChild({.arguments = command}, signals_);

  std::optional<int> status;
  bool keyboardInterrupt = false;
  bool askedToStop = false;
  const auto nextSignal = [&] {
    const std::optional<Signal> signal = signals_.wait(kTick, {&watched, 1}).signal;
    onTick();
    if (!isForCommand(signal)) return std::optional<Signal>();
    keyboardInterrupt |= signal->fromTerminal && signal->number == SIGINT;
    askedToStop |= signal->number != SIGUSR1 && signal->number != SIGUSR2;
    return signal;
  };

  for (reap(child, status); !status; reap(child, status)) {
    if (const auto signal = nextSignal(); signal && !signal->fromTerminal) kill(child, signal->number);
  }
  const Clock::time_point deadline = Clock::now() + linger;
  while (reap(child, status) && !askedToStop && Clock::now() < deadline) nextSignal();

  Ending ending{.status = WEXITSTATUS(*status), .childrenRemain = reap(child, status)};
  if (WIFSIGNALED(*status)) {
    ending.signal = WTERMSIG(*status);
    ending.status = statusOfSignal(ending.signal);
    ending.keyboardInterrupt = keyboardInterrupt && ending.signal == SIGINT;
  }
  onTick();
  return ending;
}

}  // namespace scoria::tools
