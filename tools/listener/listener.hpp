// Files the validation layer's errors for one instance, as the driver files its own faults: counts repeats, applies
// suppressions, and sends each new one to the report file and stderr. It does so within the call that has the error, so
// a crash that follows loses nothing.
#pragma once

#include <vulkan/vulkan_core.h>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "diagnostics/ledger.hpp"
#include "diagnostics/output/report_file.hpp"
#include "diagnostics/suppressions/suppressions.hpp"
#include "settings/settings.hpp"

namespace scoria::tools {

class Listener {
 public:
  // Tells the launcher that the coming instance is validated. Throws std::runtime_error for a bad setting or file.
  Listener();
  ~Listener();  // writes the counts
  Listener(const Listener&) = delete;
  Listener& operator=(const Listener&) = delete;

  // A messenger that calls this listener, from any thread.
  VkDebugUtilsMessengerCreateInfoEXT messenger(const void* next);

  // While this is set, the thread's messages are the program's own.
  static inline thread_local bool isProgramSpeaking = false;

 private:
  static VKAPI_ATTR VkBool32 VKAPI_CALL hear(VkDebugUtilsMessageSeverityFlagBitsEXT severity,
                                             VkDebugUtilsMessageTypeFlagsEXT types,
                                             const VkDebugUtilsMessengerCallbackDataEXT* data, void* self) noexcept;
  uint32_t suppressionFor(const diagnostics::Fault& fault, const diagnostics::Violation& violation) const;
  void report(const diagnostics::Fault& fault, const diagnostics::Violation& violation);

  settings::Settings settings_;
  std::vector<std::string> commandLine_;
  std::string executable_;
  diagnostics::Suppressions suppressions_;
  std::optional<diagnostics::ReportFile> file_;
  std::mutex mutex_;  // guards the ledger
  diagnostics::Ledger ledger_;
};

}  // namespace scoria::tools
