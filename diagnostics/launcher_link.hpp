// How the processes of a `scoria run` reach the launcher's files, even after a clean-up step has removed them.
//
// The launcher keeps each file of its folder open, and /proc still leads to an open file that has lost its name.
#pragma once

#include <string>

namespace scoria::diagnostics {

// Set by the launcher, to its process id, a colon and the real path of its folder.
inline constexpr const char* kLauncherVariable = "SCORIA_LAUNCHER";

struct Route {
  std::string path;         // to open
  bool toLauncher = false;  // the file is the launcher's, so a new one of that name would be read by nobody
};

// A path outside the launcher's folder leads to itself. So does any path, in a sandbox that hides the launcher.
Route routeTo(const std::string& path);

}  // namespace scoria::diagnostics
