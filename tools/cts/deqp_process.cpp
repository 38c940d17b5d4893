#include "tools/cts/deqp_process.hpp"

#include <sys/wait.h>

#include <algorithm>
#include <filesystem>
#include <utility>

namespace scoria::tools {

DeqpProcess::DeqpProcess(const Deqp& deqp, const std::vector<std::string>& arguments, const std::string& folder) {
  std::vector<std::string> command{
      deqp.executable,
      "--deqp-archive-dir=" + std::filesystem::path(deqp.executable).parent_path().native(),
      "--deqp-log-filename=/dev/null",
      "--deqp-log-flush=disable",
      "--deqp-log-images=disable",
      "--deqp-log-shader-sources=disable",
      "--deqp-shadercache=disable",
  };
  for (const std::string& argument : deqp.arguments) {
    const std::string option = argument.substr(0, argument.find('=')) + "=";
    std::erase_if(command, [&](const std::string& ours) { return ours.starts_with(option); });
  }
  command.insert(command.end(), deqp.arguments.begin(), deqp.arguments.end());
  command.insert(command.end(), arguments.begin(), arguments.end());

  Pipe pipe;
  pid_ = startChild({std::move(command), folder, pipe.writeEnd.number()}, deqp.signals);
  output_ = std::move(pipe.readEnd);
}

DeqpProcess::~DeqpProcess() {
  if (pid_ != 0) stop();
}

bool DeqpProcess::read(const LineReader::Receiver& receiver) {
  if (reader_.read(output_, receiver)) return true;
  reader_.flush(receiver);
  return false;
}

DeqpProcess::Exit DeqpProcess::stop() {
  // A process whose output has ended already has its status, which this does not change.
  kill(-pid_, SIGKILL);
  int status = 0;
  waitpid(std::exchange(pid_, 0), &status, 0);
  if (WIFSIGNALED(status)) return {.bySignal = true, .phrase = "deqp-vk was ended by " + signalName(WTERMSIG(status))};
  return {.clean = status == 0, .phrase = "deqp-vk exited with status " + std::to_string(WEXITSTATUS(status))};
}

}  // namespace scoria::tools
