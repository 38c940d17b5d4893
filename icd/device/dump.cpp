#include "icd/device/dump.hpp"

#include <cerrno>
#include <system_error>

#include "host/files.hpp"
#include "icd/base/error.hpp"
#include "icd/device/device.hpp"
#include "icd/instance/usable_settings.hpp"
#include "settings/settings.hpp"

namespace scoria::icd {
namespace {

constexpr size_t kDumpNameBytes = 8;

}  // namespace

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
