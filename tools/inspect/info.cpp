#include "tools/inspect/info.hpp"

#include <algorithm>
#include <stdexcept>

#include "diagnostics/text.hpp"
#include "tools/inspect/driver_library.hpp"
#include "tools/support/installation.hpp"
#include "tools/support/terminal.hpp"

namespace scoria::tools {

int run(const InfoOptions& options) {
  const Installation installation = findInstallation();
  if (options.manifestOnly) {
    print(stdout, installation.manifest + "\n");
    return 0;
  }

  exportSettings(options.settings);
  std::string table;
  const auto addRow = [&](std::string_view name, std::string_view value) {
    constexpr size_t kNameColumns = 16;
    std::string label = std::string(name) + ": ";
    label.resize(std::max(label.size(), kNameColumns), ' ');
    table += label + diagnostics::printable(value) + "\n";
  };
  addRow("version", SCORIA_VERSION);
  addRow("manifest", installation.manifest);
  addRow("driver", installation.library);
  const std::string failure = loadDriver(installation.library).describe(addRow);
  print(stdout, table);
  if (!failure.empty()) throw std::runtime_error(failure);
  return 0;
}

}  // namespace scoria::tools
