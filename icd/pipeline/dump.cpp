#include "icd/pipeline/dump.hpp"

#include <unistd.h>

#include <cerrno>
#include <system_error>

#include "host/files.hpp"
#include "icd/base/error.hpp"
#include "icd/device/device.hpp"
#include "settings/settings.hpp"

namespace scoria::icd {
namespace {

constexpr unsigned kDumpPermissions = 0777;
constexpr size_t kDumpNameBytes = 8;

}  // namespace

void prepareDumpFolder(const std::string& folder) {
  if (host::makeFolders(folder, kDumpPermissions) && access((folder + "/.").c_str(), W_OK) == 0) return;
  const std::string reason = std::generic_category().message(errno);
  throw settings::BadSetting("SCORIA_DUMP is \"" + folder + "\", but it accepts a writable folder (" + reason + ")");
}

compiler::DumpSink dumpSinkFor(const Device& device, const compiler::Digest& key) {
  const std::string& root = device.settings().dumpFolder;
  if (root.empty()) return {};
  const std::string folder = root + "/" + host::hexName(std::as_bytes(std::span(key).first(kDumpNameBytes)));
  return [&device, folder](std::string_view stage, std::string_view text) {
    const std::string path = folder + "/" + std::string(stage);
    if (host::makeFolders(folder, kDumpPermissions) && host::writeFile(path, std::as_bytes(std::span(text)))) return;
    const std::string reason = std::generic_category().message(errno);
    reportError(device, "cannot write " + path + " for SCORIA_DUMP: " + reason);
  };
}

}  // namespace scoria::icd
