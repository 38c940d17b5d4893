// One deqp-vk process, whose stdout, stderr and fault records arrive in order on one pipe.
#pragma once

#include <string>
#include <vector>

#include "tools/support/process.hpp"

namespace scoria::tools {

// How to start deqp-vk.
struct Deqp {
  std::string executable;              // absolute
  std::vector<std::string> arguments;  // the user's, which override the launcher's
  const SignalQueue& signals;
};

class DeqpProcess {
 public:
  // deqp-vk writes logs where it runs, so it runs in `folder`. Throws StartError.
  DeqpProcess(const Deqp& deqp, const std::vector<std::string>& arguments, const std::string& folder);
  ~DeqpProcess();
  DeqpProcess(const DeqpProcess&) = delete;
  DeqpProcess& operator=(const DeqpProcess&) = delete;

  int descriptor() const { return output_.number(); }

  // Call when the descriptor is readable. False once the output has ended.
  bool read(const LineReader::Receiver& receiver);

  struct Exit {
    bool bySignal = false;
    bool clean = false;
    std::string phrase;  // "deqp-vk was ended by SIGSEGV"
  };

  // Ends the process and its children if they are still running. Call it once.
  Exit stop();

 private:
  pid_t pid_ = 0;
  Descriptor output_;
  LineReader reader_;
};

// Thrown when a signal asks the launcher to stop.
struct Interrupted {
  int signal = 0;
};

}  // namespace scoria::tools
