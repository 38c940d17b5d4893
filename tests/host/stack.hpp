// Runs work on a thread whose stack has a chosen size, which std::thread cannot do.
#pragma once

#include <pthread.h>

#include <future>
#include <system_error>

namespace scoria::tests {

// Gives what `work` returns, and throws what it throws.
template <class Work>
auto onStackOf(size_t sizeBytes, Work work) {
  std::packaged_task task(work);
  const auto run = [](void* started) -> void* {
    (*static_cast<decltype(task)*>(started))();
    return nullptr;
  };
  auto result = task.get_future();
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setstacksize(&attributes, sizeBytes);
  pthread_t thread{};
  const int error = pthread_create(&thread, &attributes, run, &task);
  pthread_attr_destroy(&attributes);
  if (error != 0) throw std::system_error(error, std::generic_category(), "pthread_create");
  pthread_join(thread, nullptr);
  return result.get();
}

}  // namespace scoria::tests
