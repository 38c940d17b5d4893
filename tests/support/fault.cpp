#include "tests/support/fault.hpp"

#include <fstream>
#include <nlohmann/json.hpp>

namespace scoria::tests {

std::string Fault::operator[](const std::string& path) const {
  const auto found = members.find(path);
  return found == members.end() ? "" : found->second;
}

std::vector<Fault> readReport(const std::string& path, const std::string& type) {
  std::vector<Fault> records;
  std::ifstream file(path);
  for (std::string line; std::getline(file, line);) {
    Fault record{.json = line};
    const nlohmann::json flat = nlohmann::json::parse(line).flatten();
    for (const auto& [pointer, value] : flat.items()) {
      record.members[pointer.substr(1)] = value.is_string() ? value.get<std::string>() : value.dump();
    }
    if (record["type"] != type) continue;
    record.kind = record["kind"];
    record.access = record["access"];
    record.buffer = record["buffer/name"];
    record.line = flat.value("/source/line", 0U);
    records.push_back(std::move(record));
  }
  return records;
}

}  // namespace scoria::tests
