#include "diagnostics/output/json_form.hpp"

#include <algorithm>
#include <nlohmann/json.hpp>

#include "diagnostics/output/text_form.hpp"
#include "diagnostics/text.hpp"

namespace scoria::diagnostics {
namespace {

using Json = nlohmann::ordered_json;

constexpr int kReportVersion = 1;

Json newRecord(const char* type) { return {{"version", kReportVersion}, {"type", type}}; }

// JSON cannot hold invalid UTF-8, so such bytes become U+FFFD.
std::string oneLine(const Json& record) { return record.dump(-1, ' ', true, Json::error_handler_t::replace); }

void putUnlessEmpty(Json& object, const char* member, const std::string& text) {
  if (!text.empty()) object[member] = text;
}

void putAccess(Json& record, const Access& access) {
  record["access"] = nameOf(access.kind);
  if (access.sizeBytes != 0) record["size"] = access.sizeBytes;
  if (access.address) record["address"] = hex(*access.address);
}

void putPlace(Json& parent, const Place& place) {
  Json& object = parent[place.isImage ? "image" : "buffer"];
  putUnlessEmpty(object, "name", place.name);
  object["address"] = hex(place.address);
  object["size"] = place.sizeBytes;
  if (place.offsetBytes) object["offset"] = *place.offsetBytes;
}

void putSource(Json& object, const SourceLine& source) {
  object["file"] = source.file;
  object["line"] = source.line;
  if (source.column != 0) object["column"] = source.column;
  if (source.text) {
    const size_t indent = std::min(source.text->find_first_not_of(" \t"), source.text->size());
    object["text"] = source.text->substr(indent);
    if (indent != 0) object["indent"] = indent;
  }
}

void putShader(Json& record, const ShaderInfo& shader) {
  const ShaderLocation& location = shader.location;
  if (location.source) putSource(record["source"], *location.source);
  Json object{{"stage", shader.stage}, {"entry", shader.entry}};
  putUnlessEmpty(object, "instruction", location.instruction);
  if (location.instructionWord != 0) object["instruction_offset"] = location.instructionWord;
  putUnlessEmpty(object, "function", location.function);
  object["module"] = shader.module;
  record["shader"] = std::move(object);
  for (const CallSite& site : location.callers) {
    Json call{{"function", site.function}};
    if (site.source) putSource(call, *site.source);
    record["calls"].push_back(std::move(call));
  }
}

Json invocationJson(const ComputeInvocation& id) {
  return {{"global", id.global}, {"workgroup", id.workgroup}, {"local", id.local}};
}

Json invocationJson(const VertexInvocation& id) {
  return {{"vertex", id.vertex}, {"instance", id.instance}, {"view", id.view}};
}

Json invocationJson(const FragmentInvocation& id) {
  return {{"pixel", id.pixel},
          {"sample", id.sample},
          {"primitive", id.primitive},
          {"instance", id.instance},
          {"view", id.view}};
}

Json invocationJson(const RayInvocation& id) {
  Json object{{"launch", id.launch}};
  if (id.hit)
    object.update({{"instance", id.hit->instance}, {"geometry", id.hit->geometry}, {"primitive", id.hit->primitive}});
  return object;
}

void putOrigin(Json& record, const Origin& origin) {
  if (origin.shader) putShader(record, *origin.shader);
  for (const ShaderInfo& caller : origin.chain) putShader(record["chain"].emplace_back(), caller);
  if (origin.invocation)
    record["invocation"] = std::visit([](const auto& id) { return invocationJson(id); }, *origin.invocation);
  putUnlessEmpty(record, "command", origin.command);
  if (origin.number != 0) record[origin.command] = origin.number;
  putUnlessEmpty(record, "pipeline", origin.pipeline);
  if (!origin.labels.empty()) record["labels"] = origin.labels;
}

void putExplanation(Json& record, const Fault& fault) {
  putUnlessEmpty(record, "detail", fault.detail);
  if (fault.alignmentBytes != 0) record["alignment"] = fault.alignmentBytes;
  if (fault.descriptor) {
    record["descriptor"] = {{"offset", fault.descriptor->offsetBytes}, {"size", fault.descriptor->sizeBytes}};
  }
  if (fault.region) {
    putUnlessEmpty(record["region"], "name", fault.region->name);
    record["region"]["offset"] = fault.region->offsetBytes;
    record["region"]["size"] = fault.region->sizeBytes;
  }
  if (fault.release) {
    constexpr std::array kWays{"destroy", "free-memory", "free-region"};
    record["released"] = {{"by", kWays[static_cast<size_t>(fault.release->by)]},
                          {"after_dispatch", fault.release->afterDispatch},
                          {"age_ms", fault.release->ageMs}};
  }
  if (fault.neighbour) putPlace(record["neighbour"], fault.neighbour->place);
  if (fault.hint) {
    constexpr std::array kHints{"host-pointer", "truncated", "lost-carry"};
    record["hint"] = {{"kind", kHints[static_cast<size_t>(fault.hint->kind)]}};
    if (fault.hint->place) putPlace(record["hint"], *fault.hint->place);
  }
  if (fault.conflict) {
    putAccess(record["conflict"], fault.conflict->access);
    putOrigin(record["conflict"], fault.conflict->origin);
    putUnlessEmpty(record["conflict"], "lacks", fault.conflict->lacks);
  }
}

void putViolation(Json& record, const Violation& violation) {
  record["vuid"] = violation.vuid;
  record["message"] = violation.message;
  if (!violation.objects.empty()) record["objects"] = violation.objects;
  if (!violation.resource.empty()) record[violation.resourceIsImage ? "image" : "buffer"]["name"] = violation.resource;
}

Json recordOfFault(const char* type, const Fault& fault) {
  Json record = newRecord(type);
  record["kind"] = nameOf(fault.kind);
  if (fault.violation) putViolation(record, *fault.violation);
  if (fault.access) putAccess(record, *fault.access);
  if (fault.buffer) putPlace(record, *fault.buffer);
  putOrigin(record, fault.origin);
  putExplanation(record, fault);
  return record;
}

void putProcess(Json& record, int64_t pid, std::span<const std::string> commandLine) {
  for (const std::string& word : commandLine) record["command_line"].push_back(word);
  record["pid"] = pid;
}

}  // namespace

std::string faultJson(const Fault& fault, const Filing& filing) {
  Json record = recordOfFault("fault", fault);
  putProcess(record, filing.pid, filing.commandLine);
  record["id"] = filing.id;
  if (filing.suppressedBy != 0) {
    record["suppressed"] = true;
    record["suppression"] = {{"line", filing.suppressedBy}};
  }
  record["text"] = textForm(fault);
  return oneLine(record);
}

std::string summaryJson(int64_t pid, uint64_t dispatches, uint64_t draws, std::span<const FaultCount> counts,
                        std::span<const std::string> commandLine) {
  Json faults = Json::array();
  for (const auto& [key, id, count] : counts) {
    Json entry{{"id", id}, {"kind", nameOf(key.kind)}, {"count", count}};
    if (key.line != 0) putSource(entry["source"], {key.file, key.line});
    if (key.suppressedBy != 0) entry["suppressed"] = true;
    faults.push_back(std::move(entry));
  }
  Json record = newRecord("summary");
  putProcess(record, pid, commandLine);
  record["dispatches"] = dispatches;
  if (draws != 0) record["draws"] = draws;
  record["faults"] = std::move(faults);
  return oneLine(record);
}

std::string coverageJson(int64_t pid, std::string_view module, const Coverage& coverage) {
  Json record = newRecord("coverage");
  record["pid"] = pid;
  record["module"] = module;
  record["files"] = Json::array();
  for (const auto& [file, lines] : coverage) record["files"].push_back({{"file", file}, {"lines", lines}});
  return oneLine(record);
}

std::string instanceJson(InstanceStep step, int64_t pid, std::span<const std::string> commandLine) {
  Json record = newRecord(step == InstanceStep::Opened ? "opened" : "validating");
  putProcess(record, pid, commandLine);
  return oneLine(record);
}

std::string variantJson(const Fault& fault, const Filing& filing) {
  Json record = recordOfFault("variant", fault);
  putProcess(record, filing.pid, filing.commandLine);
  return oneLine(record);
}

}  // namespace scoria::diagnostics
