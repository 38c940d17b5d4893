#include "tools/support/process.hpp"

#include <fcntl.h>
#include <poll.h>
#include <sys/prctl.h>
#include <sys/signalfd.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cstdlib>
#include <cstring>

#include "diagnostics/text.hpp"

namespace scoria::tools {
namespace {

// Runs in the child. Returns only on failure, with the cause in errno.
void becomeProgram(const ChildOptions& options, const sigset_t& mask, pid_t parent) {
  if (prctl(PR_SET_PDEATHSIG, SIGKILL) != 0 || getppid() != parent) return;
  if (!options.folder.empty() && chdir(options.folder.c_str()) != 0) return;
  if (options.output >= 0) {
    const Descriptor nothing(open("/dev/null", O_RDONLY | O_CLOEXEC));
    if (setpgid(0, 0) != 0 || dup2(nothing.number(), STDIN_FILENO) < 0 || dup2(options.output, STDOUT_FILENO) < 0 ||
        dup2(options.output, STDERR_FILENO) < 0) {
      return;
    }
  }
  sigprocmask(SIG_SETMASK, &mask, nullptr);
  execute(options.arguments);
}

}  // namespace

SignalQueue::SignalQueue(const std::vector<int>& numbers) {
  sigset_t mask;
  sigemptyset(&mask);
  for (const int number : numbers) sigaddset(&mask, number);
  queue_ = Descriptor(signalfd(-1, &mask, SFD_CLOEXEC | SFD_NONBLOCK));
  if (!queue_) throw std::system_error(errno, std::generic_category(), "cannot watch for signals");
  sigprocmask(SIG_BLOCK, &mask, &originalMask_);
}

SignalQueue::~SignalQueue() {
  // A signal that came after the work ended must not replace its exit status.
  while (wait(std::chrono::milliseconds(0)).signal) {
  }
  sigprocmask(SIG_SETMASK, &originalMask_, nullptr);
}

SignalQueue::Events SignalQueue::wait(std::chrono::milliseconds limit, std::span<const int> descriptors) const {
  std::vector<pollfd> watched{{queue_.number(), POLLIN, 0}};
  for (const int descriptor : descriptors) watched.push_back({descriptor, POLLIN, 0});
  poll(watched.data(), watched.size(), static_cast<int>(limit.count()));

  Events events;
  if (signalfd_siginfo info{}; read(queue_.number(), &info, sizeof info) == sizeof info) {
    const int number = static_cast<int>(info.ssi_signo);
    events.signal = {number, info.ssi_code == SI_KERNEL && (number == SIGINT || number == SIGQUIT)};
  }
  for (size_t i = 0; i < descriptors.size(); ++i) {
    if (watched[i + 1].revents != 0) events.readable.push_back(i);
  }
  return events;
}

void execute(std::vector<std::string> arguments) {
  std::vector<char*> pointers(arguments.size() + 1);
  for (size_t i = 0; i < arguments.size(); ++i) pointers[i] = arguments[i].data();
  execvp(pointers[0], pointers.data());
}

pid_t startChild(const ChildOptions& options, const SignalQueue& signals) {
  const auto failure = [&](int error) {
    return StartError(error, std::generic_category(), "cannot run " + diagnostics::quote(options.arguments.front()));
  };
  // If our caller left SIGCHLD ignored, the kernel would discard the child's exit status.
  std::signal(SIGCHLD, SIG_DFL);
  Pipe errors;  // closed by a successful exec
  const pid_t parent = getpid();
  const pid_t child = fork();
  if (child < 0) throw failure(errno);
  if (child == 0) {
    becomeProgram(options, signals.originalMask(), parent);
    const int error = errno;
    [[maybe_unused]] const ssize_t sent = write(errors.writeEnd.number(), &error, sizeof error);
    _exit(EXIT_FAILURE);
  }
  errors.writeEnd = Descriptor();
  if (int error = 0; read(errors.readEnd.number(), &error, sizeof error) == sizeof error) {
    waitpid(child, nullptr, 0);
    throw failure(error);
  }
  return child;
}

std::string signalName(int number) {
  const char* name = sigabbrev_np(number);
  return name != nullptr ? std::string("SIG") + name : "signal " + std::to_string(number);
}

}  // namespace scoria::tools
