#include "icd/faults/reporter.hpp"

#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <cstdio>
#include <system_error>

#include "compiler/compiler.hpp"
#include "diagnostics/output/json_form.hpp"
#include "diagnostics/output/text_form.hpp"
#include "diagnostics/source_text.hpp"
#include "host/process.hpp"
#include "icd/device/device.hpp"
#include "icd/faults/command_note.hpp"
#include "icd/instance/instance.hpp"
#include "memory/no_recovery.hpp"
#include "runtime/library.hpp"

namespace scoria::icd::faults {
namespace {

void completeSource(diagnostics::Origin& origin) {
  if (origin.shader && origin.shader->location.source) diagnostics::completeSourceText(*origin.shader->location.source);
  for (diagnostics::ShaderInfo& caller : origin.chain) {
    if (caller.location.source) diagnostics::completeSourceText(*caller.location.source);
  }
}

diagnostics::Fault recordOf(const memory::AddressSpace& space, Incident& incident,
                            std::optional<diagnostics::Conflict> conflict) {
  diagnostics::Fault record{.kind = incident.verdict.kind, .origin = std::move(incident.origin)};
  record.origin.labels = incident.labels.joined();
  completeSource(record.origin);
  record.conflict = std::move(conflict);
  if (record.conflict) completeSource(record.conflict->origin);
  explain(space, incident.fault, incident.sizeBytes, incident.verdict, record);
  return record;
}

}  // namespace

Reporter::Reporter(Device& device)
    : device_(device),
      commandLine_(host::commandLine()),
      executable_(host::executablePath()),
      countsLines_(device.settings().countsLines) {
  const settings::Settings& settings = device.settings();
  if (!settings.suppressPath.empty()) suppressions_ = diagnostics::Suppressions::load(settings.suppressPath);
  if (!settings.reportPath.empty()) file_.emplace(settings.reportPath);
}

Response Reporter::report(Incident incident) {
  std::optional<diagnostics::Conflict> conflict = conflictOf(*this, incident.fault);
  auto key = diagnostics::FaultKey::of(incident.verdict.kind, incident.origin);
  key.suppressedBy = suppressionFor(incident);
  // A dispatch that has been stopped is incomplete, so no suppression can save the device from a timeout.
  const bool ignored = key.suppressedBy != 0 && key.kind != diagnostics::FaultKind::Timeout;
  const Response response = ignored ? Response::Continue : responseTo(key.kind);

  std::unique_lock lock(mutex_);
  const bool tellsLauncher = isNewVariant(key, incident);
  if (ledger_.countRepeats(key, incident.count)) {
    if (tellsLauncher) {
      const diagnostics::Fault variant = recordOf(device_.addressSpace(), incident, std::move(conflict));
      append([&] { return diagnostics::variantJson(variant, {.pid = getpid(), .commandLine = commandLine_}); });
    }
    return Response::Continue;
  }
  const diagnostics::Fault record = recordOf(device_.addressSpace(), incident, std::move(conflict));
  const uint64_t id = ledger_.enter(key, incident.count);
  if (!append([&] { return diagnostics::faultJson(record, {getpid(), id, key.suppressedBy, commandLine_}); }) &&
      underLauncher()) {
    file_->tryAppend(diagnostics::kLostLine);
  }
  if (!fatalFault_ && (response == Response::LoseDevice || key.kind == diagnostics::FaultKind::Timeout)) {
    fatalFault_ = record;
  }
  lock.unlock();

  if (key.suppressedBy == 0) announce(record, incident);
  return response;
}

diagnostics::ShaderLocation Reporter::describe(const std::shared_ptr<const runtime::Program>& program,
                                               abi::LocationId location) {
  if (location == abi::LocationId::None) return {};
  const std::lock_guard lock(mutex_);
  if (!locations_.contains(program)) std::erase_if(locations_, [](const auto& entry) { return entry.first.expired(); });
  Locations& known = locations_[program];
  const auto found = known.find(location);
  return (found != known.end() ? found : known.emplace(location, program->describe(location)).first)->second;
}

bool Reporter::suppressesByBuffer() const {
  return std::ranges::any_of(suppressions_.rules(), [](const auto& rule) { return !rule.buffer.empty(); });
}

std::string Reporter::regionToMatch(Verdict verdict) const {
  if (!device_.addressSpace().traitsAt(verdict.inRegion).hasRegions ||
      std::ranges::all_of(suppressions_.rules(), [](const auto& rule) { return rule.region.empty(); })) {
    return {};
  }
  return device_.addressSpace().regionAt(verdict.inRegion).value_or(memory::Region{}).name;
}

void Reporter::noteSubmission() noexcept {
  if (underLauncher() && !submitted_ && !submitted_.exchange(true)) file_->tryAppend(diagnostics::kSubmittedLine);
}

void Reporter::noteLostFault(const std::exception& reason) noexcept {
  if (underLauncher()) file_->tryAppend(diagnostics::kLostLine);
  std::fprintf(stderr, "scoria: error: there was a fault, but it could not be reported: %s\n", reason.what());
}

std::optional<diagnostics::Fault> Reporter::fatalFault() {
  const std::lock_guard lock(mutex_);
  return fatalFault_;
}

// The stand-in for a missing fragment shader is not the program's.
void Reporter::writeCoverage() noexcept {
  if (!countsLines_) return;
  try {
    const compiler::Digest standIn = runtime::Module(compiler::emptyFragmentShader()).digest();
    const std::lock_guard lock(mutex_);
    device_.library().forEachTally([&](const compiler::Digest& module, const runtime::LineTally& tally) {
      if (module != standIn)
        append([&] { return diagnostics::coverageJson(getpid(), moduleId(module), tally.coverage()); });
    });
  } catch (const std::bad_alloc&) {
    std::fputs("scoria: error: coverage is missing from the report file, for lack of host memory\n", stderr);
  }
}

void Reporter::writeSummary() noexcept {
  writeCoverage();
  const std::lock_guard lock(mutex_);
  append([&] {
    return diagnostics::summaryJson(getpid(), dispatches_.load(), draws_.load(), ledger_.counts(), commandLine_);
  });
}

std::string Reporter::nameOfSuspect(Verdict verdict) const {
  const std::optional<memory::Resource> owner = device_.addressSpace().owner(verdict.suspect);
  return owner ? owner->name : std::string();
}

uint32_t Reporter::suppressionFor(const Incident& incident) const {
  const std::string buffer = suppressesByBuffer() ? nameOfSuspect(incident.verdict) : std::string();
  auto subject = diagnostics::Suppressions::Subject::of(incident.verdict.kind, incident.origin);
  subject.buffer = buffer;
  const std::string region = regionToMatch(incident.verdict);
  subject.region = region;
  subject.access = accessOf(incident.fault);
  subject.program = commandLine_.front();
  subject.executable = executable_;
  const auto* rule = suppressions_.match(subject);
  return rule != nullptr ? rule->lineNumber : 0;
}

// The rules that the launcher writes are narrower than a record, so it must hear of all that one record stands for.
bool Reporter::isNewVariant(const diagnostics::FaultKey& key, const Incident& incident) {
  if (!underLauncher() || key.suppressedBy != 0) return false;
  return variants_.emplace(key, accessOf(incident.fault), incident.origin.shader ? "" : nameOfSuspect(incident.verdict))
      .second;
}

Response Reporter::responseTo(diagnostics::FaultKind kind) const {
  const settings::OnFault onFault = device_.settings().onFault;
  if (onFault == settings::OnFault::Trap) return Response::Trap;
  const bool fatal = onFault == settings::OnFault::LoseDevice || kind == diagnostics::FaultKind::Timeout;
  return fatal ? Response::LoseDevice : Response::Continue;
}

// False if the record is not in the file.
bool Reporter::append(host::FunctionRef<std::string()> makeJson) {
  if (!file_) return false;
  try {
    file_->append([&] {
      const memory::NoRecoveryScope scope("writing the report");  // the JSON library allocates in its destructors
      return makeJson();
    }());
    return true;
  } catch (const std::bad_alloc&) {
    std::fputs("scoria: error: a record is missing from the report file, for lack of host memory\n", stderr);
  } catch (const std::system_error& error) {
    if (!std::exchange(writeFailed_, true)) std::fprintf(stderr, "scoria: error: %s\n", error.what());
  }
  return false;
}

void Reporter::announce(const diagnostics::Fault& record, const Incident& incident) const {
  const std::string text = diagnostics::textForm(record);
  // One write, so that the lines of different threads and processes do not mix.
  std::fputs((text + '\n').c_str(), stderr);
  if (muted_) return;
  const std::string id = std::string("SCORIA-").append(nameOf(record.kind));
  const Object* const object = &device_;
  device_.messengers().send({.id = id.c_str(),
                             .text = text.c_str(),
                             .objects = {&object, 1},
                             .queueLabels = incident.labels.ofQueue,
                             .commandLabels = incident.labels.ofCommand});
}

void trap() {
  // The driver's threads block signals.
  sigset_t only;
  sigset_t before;
  sigemptyset(&only);
  sigaddset(&only, SIGTRAP);
  pthread_sigmask(SIG_UNBLOCK, &only, &before);
  std::raise(SIGTRAP);
  pthread_sigmask(SIG_SETMASK, &before, nullptr);
}

}  // namespace scoria::icd::faults
