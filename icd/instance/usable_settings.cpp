#include "icd/instance/usable_settings.hpp"

#include <unistd.h>
#include <cerrno>
#include <cstdlib>
#include <system_error>
#include "diagnostics/output/json_form.hpp"
#include "diagnostics/output/report_file.hpp"
#include "diagnostics/suppressions/suppressions.hpp"
#include "host/cpu.hpp"
#include "host/files.hpp"
#include "host/process.hpp"
#include "memory/listing.hpp"
#include "memory/no_recovery.hpp"
#include "runtime/debug/control.hpp"

namespace scoria::icd {

namespace {

// Under gdb, a fault stops the program unless the user has asked for something else.
void prepareForDebugger(settings::Settings& settings) {
  memory::Listing::want();
  if (secure_getenv("SCORIA_ON_FAULT") == nullptr && runtime::debug::debuggerIsAttached()) {
    settings.onFault = settings::OnFault::Trap;
  }
}

void prepareDumpFolder(const std::string& folder) {
  if (host::makeFolders(folder, kDumpPermissions) && access((folder + "/.").c_str(), W_OK) == 0) return;
  const std::string reason = std::generic_category().message(errno);
  throw settings::BadSetting("SCORIA_DUMP is \"" + folder + "\", but it accepts a writable folder (" + reason + ")");
}

std::string openedLine() {
  const std::vector<std::string> commandLine = host::commandLine();
  const memory::NoRecoveryScope scope("writing the report");  // the JSON library allocates in its destructors
  return diagnostics::instanceJson(diagnostics::InstanceStep::Opened, getpid(), commandLine) + '\n';
}

}  // namespace

settings::Settings readUsableSettings() {
  settings::Settings settings = settings::readEnvironment();
  if (settings.debug) prepareForDebugger(settings);
  if (!host::cpuSupports(settings.cpu)) {
    throw settings::BadSetting("SCORIA_CPU is \"" + std::string(settings::nameOf(settings.cpu)) +
                               "\", but on this CPU it accepts native, or a level up to " +
                               std::string(settings::nameOf(host::resolve(host::CpuLevel::Native))));
  }
  if (!settings.dumpFolder.empty()) prepareDumpFolder(settings.dumpFolder);
  if (!settings.suppressPath.empty()) diagnostics::Suppressions::load(settings.suppressPath);
  if (!settings.reportPath.empty()) {
    diagnostics::ReportFile file(settings.reportPath);
    if (file.leadsToLauncher()) file.tryAppend(openedLine());
  }
  return settings;
}

}  // namespace scoria::icd
