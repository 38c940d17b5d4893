#include "tests/support/isolation.hpp"

#include <fcntl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cstring>
#include <fstream>
#include <system_error>

#include "tests/support/environment.hpp"

namespace scoria::tests {
namespace {

std::string resultOrError(const std::function<std::string()>& work) {
  try {
    return work();
  } catch (const std::exception& error) {
    return std::string("error: ") + error.what();
  }
}

}  // namespace

std::string runIsolated(unsigned limitSeconds, const std::function<std::string()>& work) {
  const ScratchFolder scratch;
  const std::string resultPath = scratch.path() + "/result";
  const pid_t child = fork();
  if (child < 0) throw std::system_error(errno, std::generic_category(), "fork");
  if (child == 0) {
    alarm(limitSeconds);
    setenv("TMPDIR", scratch.path().c_str(), 1);
    dup2(open("/dev/null", O_WRONLY | O_CLOEXEC), STDERR_FILENO);
    std::ofstream(resultPath) << resultOrError(work);
    _exit(0);
  }
  int status = 0;
  waitpid(child, &status, 0);
  if (WIFSIGNALED(status)) {
    return WTERMSIG(status) == SIGALRM ? "hang: no result in " + std::to_string(limitSeconds) + " seconds"
                                       : std::string("crash: ") + strsignal(WTERMSIG(status));
  }
  if (status != 0) return "crash: exit status " + std::to_string(WEXITSTATUS(status));
  std::string result;
  std::getline(std::ifstream(resultPath), result, '\0');
  return result;
}

}  // namespace scoria::tests
