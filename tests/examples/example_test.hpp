// The fixture that runs an example as a process, on its own or under GFXReconstruct.
#pragma once

#include <gmock/gmock.h>

#include <cstdlib>
#include <fstream>
#include <sstream>

#include "tests/support/driver_test.hpp"

namespace scoria::tests {

inline const Settings kValidated{{"VK_INSTANCE_LAYERS", "VK_LAYER_KHRONOS_validation"}, {"XDG_CACHE_HOME", "."}};

struct Outcome {
  std::string output;
  std::vector<Fault> faults;
  std::string dispatches;
};

class ExampleTest : public testing::Test {
 protected:
  explicit ExampleTest(std::string program) : program_(std::move(program)) {}

  static bool canTrace() { return std::system("command -v gfxrecon-replay >/dev/null") == 0; }

  std::string pathOf(const std::string& name) const { return folder_.path() + "/" + name; }

  // Runs a shell command in the scratch folder. It must succeed.
  Outcome execute(const std::string& command, Settings settings = {}) {
    const std::string stem = folder_.path() + "/" + std::to_string(++runs_);
    settings.insert({{"SCORIA_REPORT", stem + ".jsonl"},
                     {"EXAMPLE", program_},
                     {"FOLDER", folder_.path()},
                     {"LOG", stem + ".log"}});
    const ScopedEnvironment environment(settings);
    const int status = std::system((R"(cd "$FOLDER" && )" + command + R"( >"$LOG" 2>&1)").c_str());
    std::ostringstream output;
    output << std::ifstream(stem + ".log").rdbuf();
    EXPECT_EQ(status, 0) << command << "\n" << output.str();

    Outcome outcome{output.str(), readReport(stem + ".jsonl")};
    for (const Fault& summary : readReport(stem + ".jsonl", "summary")) outcome.dispatches += summary["dispatches"];
    return outcome;
  }

  Outcome example(const std::string& arguments, const Settings& settings = {}) {
    return execute(R"("$EXAMPLE" )" + arguments, settings);
  }

  Outcome captureTrace(const std::string& arguments) {
    return example(arguments, {{"VK_INSTANCE_LAYERS", "VK_LAYER_LUNARG_gfxreconstruct"},
                               {"GFXRECON_CAPTURE_FILE", "trace.gfxr"},
                               {"GFXRECON_CAPTURE_FILE_TIMESTAMP", "false"}});
  }

  Outcome replayTrace(const std::string& options = "") {
    // The replayer is not built with a sanitizer, so for a driver that is, the runtime has to come first.
    return execute(R"(LD_PRELOAD="$RUNTIME" gfxrecon-replay )" + options + " trace.gfxr",
                   {{"RUNTIME", SCORIA_SANITIZER_RUNTIME}, {"ASAN_OPTIONS", "detect_leaks=0"}});
  }

 private:
  std::string program_;
  ScratchFolder folder_;
  int runs_ = 0;
};

}  // namespace scoria::tests
