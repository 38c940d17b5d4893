#include "host/thread.hpp"

#include <cfenv>
#include <csignal>
#include <cstdint>
#include <exception>
#include <system_error>
#include <utility>

namespace scoria::host {
namespace {

// Shaders keep their arrays elsewhere, but a sampling routine may be compiled in the middle of one.
constexpr size_t kThreadStackBytes = size_t{8} << 20;
constexpr size_t kRoomyStackBytes = size_t{2} << 20;

thread_local bool isDriverThread = false;

void* runThreadBody(void* body) {
  isDriverThread = true;
  std::fesetenv(FE_DFL_ENV);  // it inherited the program's
  (*static_cast<std::function<void()>*>(body))();
  return nullptr;
}

struct StackExtent {
  uintptr_t low = 0;
  size_t sizeBytes = 0;
};

StackExtent findOwnStack() {
  pthread_attr_t attributes;
  if (pthread_getattr_np(pthread_self(), &attributes) != 0) return {};
  void* low = nullptr;
  size_t sizeBytes = 0;
  pthread_attr_getstack(&attributes, &low, &sizeBytes);
  pthread_attr_destroy(&attributes);
  return {reinterpret_cast<uintptr_t>(low), sizeBytes};
}

}  // namespace

Thread::Thread(const char* name, std::function<void()> body) : body_(std::move(body)) {
  // Signals that an instruction raises stay open: capture tools handle SIGSEGV, and debuggers SIGTRAP.
  sigset_t blocked;
  sigfillset(&blocked);
  for (const int signal : {SIGSEGV, SIGBUS, SIGILL, SIGFPE, SIGTRAP, SIGSYS, SIGABRT, SIGPROF}) {
    sigdelset(&blocked, signal);
  }
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setstacksize(&attributes, kThreadStackBytes);
  sigset_t previous;
  pthread_sigmask(SIG_SETMASK, &blocked, &previous);
  const int error = pthread_create(&thread_, &attributes, runThreadBody, &body_);
  pthread_sigmask(SIG_SETMASK, &previous, nullptr);
  pthread_attr_destroy(&attributes);
  if (error != 0) throw std::system_error(error, std::generic_category(), "cannot start a thread");
  pthread_setname_np(thread_, name);
}

Thread::~Thread() { pthread_join(thread_, nullptr); }

bool onDriverThread() { return isDriverThread; }

bool hasRoomyStack() {
  thread_local const StackExtent stack = findOwnStack();
  // On a fibre's stack, the frame is outside the thread's own.
  const uintptr_t leftBytes = reinterpret_cast<uintptr_t>(__builtin_frame_address(0)) - stack.low;
  return leftBytes >= kRoomyStackBytes && leftBytes <= stack.sizeBytes;
}

void runOnRoomyStack(const std::function<void()>& work) {
  if (hasRoomyStack()) return work();
  std::exception_ptr failure;
  {
    const Thread thread("scoria-stack", [&] {
      try {
        work();
      } catch (...) {
        failure = std::current_exception();
      }
    });
  }
  if (failure) std::rethrow_exception(failure);
}

}  // namespace scoria::host
