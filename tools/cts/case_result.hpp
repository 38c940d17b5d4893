// What became of one conformance case.
#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <string_view>

namespace scoria::tools {

// Those up to Timeout are deqp-vk's own, though it is usually the launcher that sees a crash or a hang.
enum class CaseStatus : uint8_t {
  Pass,
  QualityWarning,
  CompatibilityWarning,
  CapabilityWarning,
  NotSupported,
  Waiver,
  Fail,
  ResourceError,
  InternalError,
  DeviceLost,
  Crash,
  Timeout,
  Fault,    // deqp-vk saw nothing wrong, but the driver reported a fault
  NotRun,   // deqp-vk does not have the case, or could not start
  Unknown,  // deqp-vk ended the case with none of the statuses above
};

inline constexpr std::array<std::string_view, 15> kCaseStatusNames{"Pass",
                                                                   "QualityWarning",
                                                                   "CompatibilityWarning",
                                                                   "CapabilityWarning",
                                                                   "NotSupported",
                                                                   "Waiver",
                                                                   "Fail",
                                                                   "ResourceError",
                                                                   "InternalError",
                                                                   "DeviceLost",
                                                                   "Crash",
                                                                   "Timeout",
                                                                   "Fault",
                                                                   "NotRun",
                                                                   "Unknown"};

inline std::string nameOf(CaseStatus status) { return std::string(kCaseStatusNames[static_cast<size_t>(status)]); }
constexpr bool isPass(CaseStatus status) { return status < CaseStatus::NotSupported; }
constexpr bool isFailure(CaseStatus status) { return status >= CaseStatus::Fail; }

struct CaseResult {
  std::string name;
  CaseStatus status = CaseStatus::NotRun;
  std::string detail;  // one line; for failures only, as is the output
  std::string output;
  double seconds = 0;
};

// How a result compares with the list of expected failures.
enum class Verdict : uint8_t { Passed, Unsupported, ExpectedFailure, Unexpected };

struct JudgedCase {
  CaseResult result;
  Verdict verdict = Verdict::Unexpected;
  std::string remark;  // the list's reason, or how the result differs from the list
};

}  // namespace scoria::tools
