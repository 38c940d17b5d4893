#include "memory/no_recovery.hpp"

#include <atomic>
#include <cstdio>
#include <cstdlib>
#include <mutex>
#include <new>
#include <string>
#include <system_error>
#include <utility>

#include "memory/backing.hpp"
#include "memory/errors.hpp"

namespace scoria::memory {
namespace {

constinit thread_local const char* threadActivity = nullptr;
constinit std::mutex handlerMutex;
constinit uint32_t openScopes = 0;
constinit std::atomic<std::new_handler> programHandler = nullptr;

// Unlike a catch block, a new-handler runs before any destructor has met the half-made objects.
void onFailedAllocation() {
  if (threadActivity != nullptr) {
    std::fprintf(stderr, "scoria: error: out of host memory while %s, from which there is no way back\n",
                 threadActivity);
    std::abort();
  }
  const std::new_handler handler = programHandler;
  if (handler == nullptr) throw std::bad_alloc();
  handler();
}

void requireHeadroom(const char* activity, uint64_t sizeBytes) try {
  if (sizeBytes <= kSmallHeadroomBytes) return ::operator delete(::operator new(sizeBytes));
  const Backing probe(sizeBytes, Backing::Use::Sparse);
} catch (const OutOfMemory& error) {
  throw std::system_error(std::make_error_code(std::errc::not_enough_memory),
                          std::string("too little is left for ") + activity + " (" + error.what() + ")");
}

}  // namespace

NoRecoveryScope::NoRecoveryScope(const char* activity, uint64_t headroomBytes) {
  requireHeadroom(activity, headroomBytes);
  outerActivity_ = std::exchange(threadActivity, activity);
  const std::lock_guard lock(handlerMutex);
  ++openScopes;
  if (const std::new_handler found = std::get_new_handler(); found != onFailedAllocation) {
    programHandler = found;
    std::set_new_handler(onFailedAllocation);
  }
}

NoRecoveryScope::~NoRecoveryScope() {
  threadActivity = outerActivity_;
  const std::lock_guard lock(handlerMutex);
  if (--openScopes == 0 && std::get_new_handler() == onFailedAllocation) std::set_new_handler(programHandler);
}

}  // namespace scoria::memory
