// Which program this process runs.
#pragma once

#include <string>
#include <vector>

namespace scoria::host {

// The words that it was started with, up to 64 KiB of them. Never empty.
std::vector<std::string> commandLine();

// The real path of its file, or nothing if the system does not tell.
std::string executablePath();

}  // namespace scoria::host
