// Which faults are looked for, and which the device's features define away.
#pragma once

namespace scoria::inline abi {

struct Checks {
  bool bounds = true;
  bool align = true;
  bool barrier = true;
  bool uninit = false;
  bool race = false;
};

// Enabled features that define an otherwise faulty access, which is then not reported.
struct Robustness {
  bool buffers = false;          // robustBufferAccess and robustBufferAccess2
  bool images = false;           // robustImageAccess and robustImageAccess2
  bool nullDescriptors = false;  // nullDescriptor
};

}  // namespace scoria::inline abi
