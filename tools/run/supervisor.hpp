// Stands between a command and whoever started the launcher, as invisibly as it can.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "tools/support/process.hpp"

namespace scoria::tools {

struct Ending {
  int status = 0;                  // as a shell would give it
  int signal = 0;                  // that ended the command, if one did
  bool keyboardInterrupt = false;  // that signal was the user's Ctrl-C
  bool childrenRemain = false;     // processes that the command started are still running
};

class Supervisor {
 public:
  Supervisor();

  // Runs the command, passing signals on to it, and then waits up to `linger` for the processes that it left behind.
  // Calls `onTick` whenever the descriptor `watched` can be read, and once at the end. Throws StartError.
  Ending run(const std::vector<std::string>& command, Clock::duration linger, int watched,
             const std::function<void()>& onTick);

 private:
  SignalQueue signals_;
};

}  // namespace scoria::tools
