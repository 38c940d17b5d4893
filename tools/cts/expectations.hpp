// The list of expected failures: lines of a case or a pattern, a status, and a reason.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "tools/cts/case_result.hpp"

namespace scoria::tools {

class Expectations {
 public:
  // Throws std::runtime_error, which names `path` and the number of a bad line.
  Expectations(std::string_view bytes, std::string_view path);

  JudgedCase judge(CaseResult result) const;

 private:
  struct Entry {
    std::string cases;
    std::optional<CaseStatus> status;  // absent for "Flaky", which accepts any
    std::string reason;
    uint32_t lineNumber = 0;
  };

  void add(std::string_view text, uint32_t lineNumber);
  const Entry* find(const std::string& name) const;

  std::map<std::string, Entry> byLowerCaseName_;
  std::vector<Entry> patterns_;
};

}  // namespace scoria::tools
