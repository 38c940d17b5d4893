// The records of a report file, as a program outside the driver sees them.
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

namespace scoria::tests {

struct Fault {
  std::string kind;
  std::string access;
  std::string buffer;  // its name
  uint32_t line = 0;
  std::string json;                            // the record as written
  std::map<std::string, std::string> members;  // by path; strings are unquoted

  // A member such as "buffer/offset" or "invocation/global/0"; empty if the record lacks it.
  std::string operator[](const std::string& path) const;
};

// The records of one type ("fault" or "summary") in a report file, in order. A missing file has none.
std::vector<Fault> readReport(const std::string& path, const std::string& type = "fault");

}  // namespace scoria::tests
