#include "runtime/workspace.hpp"

#include <sys/mman.h>
#include <new>

namespace scoria::runtime {

// Fresh pages, so that a shader that reads what it never wrote sees nothing of the program's.
Frame& Workspace::frame(uint64_t neededBytes) {
  if (neededBytes <= sizeBytes_) return *start_;
  release();
  void* mapped = mmap(nullptr, neededBytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  if (mapped == MAP_FAILED) throw std::bad_alloc();
  start_ = new (mapped) Frame;
  sizeBytes_ = neededBytes;
  return *start_;
}

ImageBinding* Workspace::imageBindings(uint32_t count) {
  if (count > imageBindings_.size()) imageBindings_.resize(count);
  filledBindings.reserve(count);
  return imageBindings_.data();
}

void Workspace::release() {
  if (sizeBytes_ != 0) munmap(start_, sizeBytes_);
  sizeBytes_ = 0;
}

}  // namespace scoria::runtime
