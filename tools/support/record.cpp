#include "tools/support/record.hpp"

#include <nlohmann/json.hpp>

#include "diagnostics/text.hpp"

namespace scoria::tools {
namespace {

using nlohmann::json;

template <class T>
void readMember(const json& record, const char* pointer, T& member) {
  if (const json::json_pointer path(pointer); record.contains(path)) record.at(path).get_to(member);
}

FaultRecord parseFault(const json& record) {
  FaultRecord fault;
  record.at("kind").get_to(fault.kind);
  readMember(record, "/id", fault.id);
  readMember(record, "/access", fault.access);
  readMember(record, "/vuid", fault.vuid);
  readMember(record, "/source/file", fault.file);
  readMember(record, "/source/line", fault.line);
  readMember(record, "/source/text", fault.sourceText);
  readMember(record, "/source/column", fault.column);
  readMember(record, "/source/indent", fault.indent);
  readMember(record, "/shader/stage", fault.stage);
  readMember(record, "/shader/entry", fault.entry);
  readMember(record, "/shader/function", fault.function);
  readMember(record, "/shader/instruction_offset", fault.instructionWord);
  readMember(record, "/pipeline", fault.pipeline);
  readMember(record, "/command_line", fault.commandLine);
  readMember(record, "/shader/module", fault.module);
  readMember(record, "/shader/instruction", fault.instruction);
  readMember(record, "/command", fault.command);
  fault.resourceIsImage = record.contains("image");
  readMember(record, fault.resourceIsImage ? "/image/name" : "/buffer/name", fault.resource);
  readMember(record, "/region/name", fault.region);
  readMember(record, "/text", fault.text);
  readMember(record, "/suppression/line", fault.suppressionLine);
  return fault;
}

Record parseInstance(const json& record, bool isOpened) {
  InstanceRecord instance{.isOpened = isOpened};
  readMember(record, "/command_line", instance.commandLine);
  return {record.value("pid", int64_t{0}), std::move(instance)};
}

CoverageRecord parseCoverage(const json& record) {
  CoverageRecord coverage{record.at("module")};
  for (const json& file : record.at("files")) file.at("lines").get_to(coverage.files[file.at("file")]);
  return coverage;
}

SummaryRecord parseSummary(const json& record) {
  SummaryRecord summary;
  readMember(record, "/dispatches", summary.dispatches);
  readMember(record, "/draws", summary.draws);
  for (const json& fault : record.at("faults")) {
    summary.counts.push_back({fault.at("id").get<uint64_t>(), fault.at("count").get<uint64_t>()});
  }
  return summary;
}

}  // namespace

std::optional<Record> parseRecord(std::string_view line) {
  try {
    const json parsed = json::parse(line);
    const std::string type = parsed.at("type");
    if (type == "opened" || type == "validating") return parseInstance(parsed, type == "opened");
    if (type == "submitted") return Record{.body = Notice::Submitted};
    if (type == "lost") return Record{.body = Notice::Lost};
    Record record;
    parsed.at("pid").get_to(record.pid);
    if (type == "variant") record.body = VariantRecord{parseFault(parsed)};
    if (type == "fault") record.body = parseFault(parsed);
    if (type == "coverage") record.body = parseCoverage(parsed);
    if (type == "summary") record.body = parseSummary(parsed);
    return record;
  } catch (const json::exception&) {
    return std::nullopt;
  }
}

std::string whatHappened(const FaultRecord& fault) {
  std::string text = diagnostics::printable(fault.kind + (fault.access.empty() ? "" : " ") + fault.access);
  if (!fault.vuid.empty()) text.append(" ").append(diagnostics::printable(fault.vuid));
  if (!fault.region.empty()) text += ", region " + diagnostics::quote(fault.region);
  if (fault.resource.empty()) return text;
  return text + (fault.resourceIsImage ? ", image " : ", buffer ") + diagnostics::quote(fault.resource);
}

std::string shaderPhrase(const FaultRecord& fault) {
  if (fault.module.empty()) return {};
  return diagnostics::printable(fault.stage) + " shader " + diagnostics::quote(fault.entry) + " of module " +
         diagnostics::printable(fault.module);
}

std::string headline(const FaultRecord& fault) {
  std::string place = fault.module.empty() ? diagnostics::printable(fault.command) : shaderPhrase(fault);
  if (fault.hasSourceLine()) place = diagnostics::printable(fault.file) + ":" + std::to_string(fault.line);
  return place + (place.empty() ? "" : ": ") + whatHappened(fault);
}

}  // namespace scoria::tools
