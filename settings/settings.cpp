#include "settings/settings.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <charconv>
#include <cstdlib>
#include <utility>

namespace scoria::settings {
namespace {

using abi::Checks;
using host::CpuLevel;

template <class T, size_t N>
using Choices = std::array<std::pair<std::string_view, T>, N>;

constexpr Choices<CpuLevel, 4> kCpuLevels{{{"native", CpuLevel::Native},
                                           {"x86-64-v2", CpuLevel::V2},
                                           {"x86-64-v3", CpuLevel::V3},
                                           {"x86-64-v4", CpuLevel::V4}}};
constexpr Choices<OnFault, 3> kFaultActions{
    {{"continue", OnFault::Continue}, {"lose-device", OnFault::LoseDevice}, {"trap", OnFault::Trap}}};
constexpr Choices<Tier, 3> kTiers{{{"auto", Tier::Auto}, {"quick", Tier::Quick}, {"best", Tier::Best}}};
constexpr Choices<bool, 2> kDevices{{{"cpu", false}, {"discrete", true}}};
constexpr Choices<bool, 2> kAddresses{{{"spaced", false}, {"awkward", true}}};
constexpr Choices<bool, 2> kSwitches{{{"0", false}, {"1", true}}};

constexpr uint64_t kMaxTimeoutMs = uint64_t{1} << 40;  // its nanoseconds fit a signed 64-bit clock

std::string_view trim(std::string_view text) {
  constexpr std::string_view kSpaces = " \t\r\n\v\f";
  const size_t first = text.find_first_not_of(kSpaces);
  if (first == std::string_view::npos) return {};
  return text.substr(first, text.find_last_not_of(kSpaces) - first + 1);
}

// ASCII only, so that the program's locale has no say.
bool isWord(std::string_view text, std::string_view lowerCaseWord) {
  return std::ranges::equal(text, lowerCaseWord, {}, [](char c) { return c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c; });
}

template <class T, size_t N>
bool choose(std::string_view text, const Choices<T, N>& choices, T& result) {
  const auto found = std::ranges::find_if(choices, [&](const auto& choice) { return isWord(text, choice.first); });
  if (found == choices.end()) return false;
  result = found->second;
  return true;
}

template <class T>
bool parseNumber(std::string_view text, T least, T most, T& result) {
  T value{};
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc{} || end != text.data() + text.size() || value < least || value > most) return false;
  result = value;
  return true;
}

// False if `word` names no check and no group of them.
bool addChecks(std::string_view word, Checks& checks) {
  bool isKnown = false;
  for (const auto& [name, member] : abi::kNamedChecks) {
    // What `robust` reports is legal, so it must be asked for by name.
    const bool isMeant = isWord(word, name) || (isWord(word, "default") && Checks{}.*member) ||
                         (isWord(word, "all") && member != &Checks::robust);
    if (isMeant) isKnown = checks.*member = true;
  }
  return isKnown;
}

bool parseChecks(std::string_view text, Settings& settings) {
  Checks checks{.bounds = false, .align = false, .barrier = false};
  for (size_t at = 0; at <= text.size() && !isWord(text, "off");) {
    const size_t comma = std::min(text.find(',', at), text.size());
    if (!addChecks(trim(text.substr(at, comma - at)), checks)) return false;
    at = comma + 1;
  }
  settings.checks = checks;
  return true;
}

bool parseSubgroupSize(std::string_view text, Settings& settings) {
  uint32_t size = 0;
  if (!isWord(text, "native") && !(parseNumber(text, 4U, 64U, size) && std::has_single_bit(size))) return false;
  settings.subgroupSize = size;
  settings.isSubgroupSizeChosen = true;
  return true;
}

bool parseConformanceVersion(std::string_view text, Settings& settings) {
  std::array<uint8_t, 4> version{};
  if (std::ranges::count(text, '.') != version.size() - 1) return false;
  for (uint8_t& part : version) {
    const std::string_view digits = text.substr(0, text.find('.'));
    if (!parseNumber<uint8_t>(digits, 0, UINT8_MAX, part)) return false;
    text.remove_prefix(std::min(digits.size() + 1, text.size()));
  }
  settings.conformanceVersion = version;
  return true;
}

bool parseCache(std::string_view text, Settings& settings) {
  settings.cacheFolder = isWord(text, "off") ? std::string_view{} : text;
  return true;
}

template <std::string Settings::* kPath>
bool parsePath(std::string_view text, Settings& settings) {
  settings.*kPath = text;
  return true;
}

constexpr std::array<Variable, 16> kVariables{{
    {"SCORIA_CHECKS", "checks", "LIST",
     "default, all, off, or a comma-separated list of bounds, align, barrier, uninit, race, lifetime, strict and "
     "robust",
     "What to check; default is bounds, align and barrier", parseChecks},
    {"SCORIA_ON_FAULT", "on-fault", "ACTION", "continue, lose-device or trap", "What happens after a fault is reported",
     [](std::string_view text, Settings& settings) { return choose(text, kFaultActions, settings.onFault); }},
    {"SCORIA_REPORT", "report", "FILE", "the path of a writable file, in which %p stands for the process id",
     "Append faults to this file as JSON Lines", parsePath<&Settings::reportPath>},
    {"SCORIA_SUPPRESS", "suppress", "FILE", "the path of a suppression file",
     "Pass over the known faults that this file lists", parsePath<&Settings::suppressPath>},
    {"SCORIA_TIMEOUT_MS", "timeout-ms", "MS", "a positive whole number of milliseconds",
     "Report a dispatch or draw that runs longer than this, and lose the device",
     [](std::string_view text, Settings& settings) {
       return parseNumber(text, uint64_t{1}, kMaxTimeoutMs, settings.timeoutMs);
     }},
    {"SCORIA_THREADS", "threads", "N", "a whole number from 1 to 1024",
     "Threads that run shaders; by default, the CPUs that affinity and cgroup quota allow",
     [](std::string_view text, Settings& settings) { return parseNumber(text, 1U, kMaxThreads, settings.threads); }},
    {"SCORIA_SUBGROUP_SIZE", "subgroup-size", "N", "4, 8, 16, 32, 64 or native",
     "Invocations in a subgroup; 32 by default, and native is the CPU's vector width", parseSubgroupSize},
    {"SCORIA_DEVICE", "device", "KIND", "cpu or discrete",
     "With discrete, behave like a graphics card: its memory types, alignments and descriptor pools",
     [](std::string_view text, Settings& settings) { return choose(text, kDevices, settings.isDiscrete); }},
    {"SCORIA_ADDRESSES", "addresses", "KIND", "spaced or awkward",
     "With awkward, align buffers no more than they require, and lay them across multiples of 4 GiB",
     [](std::string_view text, Settings& settings) { return choose(text, kAddresses, settings.hasAwkwardAddresses); }},
    {"SCORIA_CPU", "cpu", "LEVEL", "native, x86-64-v2, x86-64-v3 or x86-64-v4",
     "The instruction set that shaders are compiled for",
     [](std::string_view text, Settings& settings) { return choose(text, kCpuLevels, settings.cpu); }},
    {"SCORIA_TIER", "tier", "TIER", "auto, quick or best",
     "The machine code that shaders run in; auto makes it quickly at first, and well once it is hot",
     [](std::string_view text, Settings& settings) { return choose(text, kTiers, settings.tier); }},
    {"SCORIA_CONFORMANCE_VERSION", "conformance-version", "A.B.C.D", "four numbers up to 255, such as 1.3.0.0",
     "The conformance version to report, for programs that hide uncertified drivers", parseConformanceVersion},
    {"SCORIA_CACHE", "cache", "FOLDER", "a folder, or off",
     "Where compiled shaders are kept; by default, scoria in the XDG cache folder", parseCache},
    {"SCORIA_COUNT_LINES", "count-lines", "0|1", "0 or 1",
     "Count how often each line of each shader runs, and add that to the report",
     [](std::string_view text, Settings& settings) { return choose(text, kSwitches, settings.countsLines); }},
    {"SCORIA_DEBUG", "debug", "0|1", "0 or 1", "Compile shaders for a debugger",
     [](std::string_view text, Settings& settings) { return choose(text, kSwitches, settings.debug); }},
    {"SCORIA_DUMP", "dump", "FOLDER", "a writable folder", "Write each stage of each compile there, as text",
     parsePath<&Settings::dumpFolder>},
}};

// The XDG base directory specification has relative paths ignored.
std::string defaultCacheFolder(const Lookup& lookup) {
  if (const auto cache = lookup("XDG_CACHE_HOME"); cache && cache->starts_with('/')) return *cache + "/scoria";
  if (const auto home = lookup("HOME"); home && home->starts_with('/')) return *home + "/.cache/scoria";
  return {};
}

}  // namespace

std::span<const Variable> variables() { return kVariables; }

void apply(const Variable& variable, std::string_view value, Settings& settings) {
  const std::string_view trimmed = trim(value);
  if (trimmed.empty() || variable.parse(trimmed, settings)) return;
  std::string shown(trimmed);
  std::ranges::replace_if(shown, [](unsigned char c) { return c < ' ' || c == 0x7f; }, '?');
  throw BadSetting(std::string(variable.name) + " is \"" + shown + "\", but it accepts " +
                   std::string(variable.accepts));
}

Settings read(const Lookup& lookup) {
  Settings settings;
  settings.cacheFolder = defaultCacheFolder(lookup);
  for (const Variable& variable : kVariables) {
    if (const auto value = lookup(std::string(variable.name))) apply(variable, *value, settings);
  }
  return settings;
}

Settings readEnvironment() {
  return read([](const std::string& name) -> std::optional<std::string> {
    // Several variables name files to write, which a set-user-ID program must not take from its caller.
    const char* value = secure_getenv(name.c_str());
    if (value == nullptr) return std::nullopt;
    return value;
  });
}

std::string_view nameOf(CpuLevel level) {
  return std::ranges::find(kCpuLevels, level, [](const auto& choice) { return choice.second; })->first;
}

}  // namespace scoria::settings
