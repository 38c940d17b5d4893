// Which faults are looked for, and which the device's features define away.
#pragma once

#include <array>
#include <string_view>
#include <utility>

namespace scoria::inline abi {

struct Checks {
  bool bounds = true;
  bool align = true;
  bool barrier = true;
  bool uninit = false;
  bool race = false;
  bool lifetime = false;
  bool strict = false;
  bool robust = false;
};

// Each check under the name that settings give it.
inline constexpr auto kNamedChecks = std::to_array<std::pair<std::string_view, bool Checks::*>>({
    {"bounds", &Checks::bounds},
    {"align", &Checks::align},
    {"barrier", &Checks::barrier},
    {"uninit", &Checks::uninit},
    {"race", &Checks::race},
    {"lifetime", &Checks::lifetime},
    {"strict", &Checks::strict},
    {"robust", &Checks::robust},
});

// Enabled features that define an otherwise faulty access, which is then not reported.
struct Robustness {
  bool buffers = false;          // robustBufferAccess and robustBufferAccess2
  bool images = false;           // robustImageAccess and robustImageAccess2
  bool nullDescriptors = false;  // nullDescriptor
};

}  // namespace scoria::inline abi
