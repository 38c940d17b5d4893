// The SCORIA_* environment variables: what they mean, and one table that the driver and the launcher both read.
#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>

#include "abi/checks.hpp"
#include "host/cpu.hpp"

namespace scoria::settings {

inline constexpr uint32_t kMaxThreads = 1024;

enum class OnFault : uint8_t { Continue, LoseDevice, Trap };

// Which machine code shaders run in. With Auto, code is made quickly at first, and again, well, once it is hot.
enum class Tier : uint8_t { Auto, Quick, Best };

struct Settings {
  abi::Checks checks;
  OnFault onFault = OnFault::Continue;
  std::string reportPath;      // empty when unset; "%p" is not yet expanded
  std::string suppressPath;    // empty when unset
  uint64_t timeoutMs = 0;      // zero when unset
  uint32_t threads = 0;        // zero means as many as the process may use
  uint32_t subgroupSize = 32;  // zero means the width of `cpu`
  bool isSubgroupSizeChosen = false;
  bool isDiscrete = false;           // behave like a graphics card
  bool hasAwkwardAddresses = false;  // for buffers
  host::CpuLevel cpu = host::CpuLevel::Native;
  Tier tier = Tier::Auto;
  std::array<uint8_t, 4> conformanceVersion{};  // major, minor, subminor and patch
  std::string cacheFolder;                      // empty when there is no disk cache
  bool countsLines = false;
  bool debug = false;
  std::string dumpFolder;  // empty when unset
};

struct Variable {
  std::string_view name;       // "SCORIA_THREADS"
  std::string_view flag;       // the launcher's option, without its dashes
  std::string_view valueName;  // a placeholder for usage text, such as "N"
  std::string_view accepts;    // completes "it accepts ..."
  std::string_view help;
  bool (*parse)(std::string_view trimmedValue, Settings& settings);  // false if the value is not accepted
};

// `what()` names the variable, the value and what is accepted.
class BadSetting : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

std::span<const Variable> variables();

// Surrounding spaces are ignored, and so is letter case except in paths. An empty value changes nothing.
// Throws BadSetting.
void apply(const Variable& variable, std::string_view value, Settings& settings);

// Gives the value of an environment variable, if it has one.
using Lookup = std::function<std::optional<std::string>(const std::string& name)>;

// Both throw BadSetting.
Settings read(const Lookup& lookup);
Settings readEnvironment();

// The spelling that SCORIA_CPU accepts.
std::string_view nameOf(host::CpuLevel level);

}  // namespace scoria::settings
