// The driver's threads: named, with roomy stacks, and deaf to the signals that the program expects to receive.
#pragma once

#include <pthread.h>

#include <functional>

namespace scoria::host {

class Thread {
 public:
  // `name` has at most 15 characters, and `body` does not throw. Throws std::system_error.
  Thread(const char* name, std::function<void()> body);
  ~Thread();  // joins
  Thread(const Thread&) = delete;
  Thread& operator=(const Thread&) = delete;

 private:
  std::function<void()> body_;
  pthread_t thread_{};
};

// Whether the caller is a Thread.
bool onDriverThread();

// Whether the calling thread, which may be the program's, has enough stack left to compile and run shaders.
bool hasRoomyStack();

// Runs `work` on this thread if its stack is roomy, and otherwise on a new one. Throws what `work` throws.
void runOnRoomyStack(const std::function<void()>& work);

}  // namespace scoria::host
