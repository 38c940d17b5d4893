// How requests for memory and addresses fail. Each `what()` is a sentence without a full stop that names the cause.
#pragma once

#include <stdexcept>

namespace scoria::memory {

// A heap is full, or the host refused to map pages.
class OutOfMemory : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// A requested address is taken, or is not one that its heap gives out.
class AddressUnavailable : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// A range is bound a second time, or does not fit in the memory.
class BadBinding : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace scoria::memory
