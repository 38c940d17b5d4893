// The lines of a report file, as far as the launcher needs them.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "diagnostics/coverage.hpp"

namespace scoria::tools {

// Members that the record leaves out are empty or zero.
struct FaultRecord {
  uint64_t id = 0;
  std::string kind;
  std::string access;
  std::string vuid;
  std::string file;
  uint32_t line = 0;
  uint32_t column = 0;
  std::string sourceText;
  uint32_t indent = 0;  // the characters before `sourceText` on its line
  std::string stage;
  std::string entry;
  std::string module;
  std::string function;
  std::string instruction;
  uint32_t instructionWord = 0;
  std::string command;
  std::string pipeline;
  std::string resource;  // the name of the buffer or image
  bool resourceIsImage = false;
  std::string region;  // its name
  std::vector<std::string> commandLine;
  std::string text;              // the report as the driver printed it
  uint32_t suppressionLine = 0;  // of the rule that matched

  bool hasSourceLine() const { return line != 0 && !file.empty(); }
};

// A fault that the driver counted under an earlier record.
struct VariantRecord {
  FaultRecord fault;
};

// What the driver tells the launcher alone: diagnostics/output/json_form.hpp has the meanings.
enum class Notice : uint8_t { Submitted, Lost };
struct InstanceRecord {
  bool isOpened = false;  // or else it is about to be, under the validation layer
  std::vector<std::string> commandLine;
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

struct CoverageRecord {
  std::string module;
  diagnostics::Coverage files;
};

struct Record {
  int64_t pid = 0;
  // The first is for a type that is not known here.
  std::variant<std::monostate, FaultRecord, SummaryRecord, VariantRecord, Notice, InstanceRecord, CoverageRecord> body;

  bool isForLauncher() const {
    return std::holds_alternative<VariantRecord>(body) || std::holds_alternative<Notice>(body) ||
           std::holds_alternative<InstanceRecord>(body);
  }
};

// Nothing if the line is not a well-formed record.
std::optional<Record> parseRecord(std::string_view line);

// These are safe for a terminal.

// "out-of-bounds store, buffer "results""
std::string whatHappened(const FaultRecord& fault);

// "compute shader "main" of module 5d0e7a41c2b9f368", or nothing for a command without one.
std::string shaderPhrase(const FaultRecord& fault);

// "scale.comp:14: out-of-bounds store, buffer "results"". Without a source line, the shader or the command comes first.
std::string headline(const FaultRecord& fault);

}  // namespace scoria::tools
