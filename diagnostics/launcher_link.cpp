#include "diagnostics/launcher_link.hpp"

#include <cstdlib>
#include <filesystem>
#include <system_error>

namespace scoria::diagnostics {

Route routeTo(const std::string& path) {
  namespace fs = std::filesystem;
  const char* variable = secure_getenv(kLauncherVariable);
  const std::string launcher = variable != nullptr ? variable : "";
  const size_t colon = launcher.find(':');
  if (colon == std::string::npos || !path.starts_with(launcher.substr(colon + 1) + "/")) return {path};

  // The name is compared because the launcher may have ended, and another process have its id.
  std::error_code error;
  for (fs::directory_iterator held("/proc/" + launcher.substr(0, colon) + "/fd", error); held != end(held);
       held.increment(error)) {
    const std::string name = fs::read_symlink(held->path(), error);
    if (name == path || name == path + " (deleted)") return {held->path(), true};
  }
  return {path, true};
}

}  // namespace scoria::diagnostics
