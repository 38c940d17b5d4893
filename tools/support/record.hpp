// The lines of a report file, as far as the launcher needs them.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

namespace scoria::tools {

// Members that the record leaves out are empty or zero.
struct FaultRecord {
  uint64_t id = 0;
  std::string kind;
  std::string access;
  std::string file;
  uint32_t line = 0;
  std::string sourceText;
  std::string module;
  std::string instruction;
  std::string command;
  std::string resource;  // the name of the buffer or image
  bool resourceIsImage = false;
  std::string text;              // the report as the driver printed it
  uint32_t suppressionLine = 0;  // of the rule that matched
};

struct SummaryRecord {
  struct Count {
    uint64_t id = 0;
    uint64_t count = 0;
  };
  uint64_t dispatches = 0;
  uint64_t draws = 0;
  std::vector<Count> counts;
};

struct Record {
  int64_t pid = 0;
  std::variant<std::monostate, FaultRecord, SummaryRecord> body;  // the first for a type that is not known here
};

// Nothing if the line is not a well-formed record.
std::optional<Record> parseRecord(std::string_view line);

// "scale.comp:14: out-of-bounds store, buffer "results"", safe for a terminal.
std::string headline(const FaultRecord& fault);

}  // namespace scoria::tools
