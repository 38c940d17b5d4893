#include "tools/debug/debug.hpp"

#include <cerrno>
#include <system_error>

#include "diagnostics/text.hpp"
#include "tools/support/installation.hpp"
#include "tools/support/process.hpp"
#include "tools/support/terminal.hpp"

namespace scoria::tools {

int run(const DebugOptions& options) {
  const Installation installation = findInstallation();
  if (options.printHelper) {
    print(stdout, installation.gdbHelper + "\n");
    return 0;
  }
  setVariable("SCORIA_DEBUG", "1");
  exportSettings(options.settings);
  selectDriver(installation.manifest);

  std::vector<std::string> words{options.gdb, options.batch ? "--batch" : "--quiet", "--init-command",
                                 installation.gdbHelper};
  for (const std::string& command : options.gdbCommands) words.insert(words.end(), {"--eval-command", command});
  words.emplace_back("--args");
  words.insert(words.end(), options.command.begin(), options.command.end());

  execute(words);
  throw std::system_error(errno, std::generic_category(), "cannot start " + diagnostics::quote(options.gdb));
}

}  // namespace scoria::tools
