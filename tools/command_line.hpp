// The launcher's commands and their options.
#pragma once

#include <string>
#include <variant>
#include <vector>

#include "tools/cts/cts.hpp"
#include "tools/debug/debug.hpp"
#include "tools/inspect/compile.hpp"
#include "tools/inspect/info.hpp"
#include "tools/run/run.hpp"

namespace scoria::tools {

// There is nothing left to do: help or a usage error has been printed.
struct Finished {
  int status = 0;
};

inline int run(const Finished& finished) { return finished.status; }

// A command is a struct of options, with an overload of `run` that gives the exit status.
using Command = std::variant<Finished, RunOptions, DebugOptions, InfoOptions, CompileOptions, CtsOptions>;

// `arguments` is without the program's name.
Command parseCommandLine(std::vector<std::string> arguments);

}  // namespace scoria::tools
