// The files that reports write and read.
#include <fcntl.h>
#include <gmock/gmock.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <fstream>
#include <map>
#include <thread>

#include "diagnostics/output/report_file.hpp"
#include "diagnostics/source_text.hpp"
#include "tests/support/environment.hpp"

namespace scoria::diagnostics {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::ThrowsMessage;

class Files : public testing::Test {
 protected:
  std::vector<std::string> lines() const {
    std::vector<std::string> all;
    std::ifstream file(path);
    for (std::string line; std::getline(file, line);) all.push_back(line);
    return all;
  }

  std::optional<std::string> sourceText(uint32_t line) const {
    SourceLine source{path, line};
    completeSourceText(source);
    return source.text;
  }

  tests::ScratchFolder folder;
  const std::string path = folder.path() + "/file";
};

TEST(ReportPath, ExpandsTheProcessId) { EXPECT_EQ(expandReportPath("%p/%%p-%n-%p%", 42), "42/%p-%n-42%"); }

TEST_F(Files, UnusableReportPathIsNamed) {
  EXPECT_THAT([&] { ReportFile file(path + "/report"); },
              ThrowsMessage<std::system_error>(HasSubstr(path + "/report\": No such file")));
  ASSERT_EQ(mkfifo(path.c_str(), 0600), 0);
  EXPECT_THROW(ReportFile{path}, std::system_error);  // nobody is reading
}

TEST_F(Files, ThreadsAndProcessesAppendWholeLinesThatSurviveAKill) {
  constexpr int kLines = 50;
  constexpr size_t kLength = 20'000;
  const auto writeAndDie = [&](char mark) {
    ReportFile file(path);
    const auto write = [&](char letter) {
      for (int i = 0; i < kLines; ++i) file.append(std::string(kLength, letter));
    };
    std::thread other(write, mark + 1);
    write(mark);
    other.join();
    raise(SIGKILL);
  };
  for (const char mark : {'a', 'c'}) {
    if (fork() == 0) writeAndDie(mark);
  }
  while (wait(nullptr) > 0) continue;

  std::map<std::string, int> seen;
  for (const std::string& line : lines()) ++seen[line];
  EXPECT_EQ(seen.size(), 4U);
  for (const char letter : {'a', 'b', 'c', 'd'}) EXPECT_EQ(seen[std::string(kLength, letter)], kLines);
}

TEST_F(Files, TornLineDoesNotSpoilTheNextRecord) {
  std::ofstream(path) << "whole\ntor";
  ReportFile(path).append("next");
  EXPECT_THAT(lines(), ElementsAre("whole", "tor", "next"));
}

TEST_F(Files, RecordThatDoesNotFitLeavesNothingBehind) {
  const auto overflow = [&] {
    const rlimit limit{10, 10};
    setrlimit(RLIMIT_FSIZE, &limit);
    std::signal(SIGXFSZ, SIG_DFL);
    ReportFile file(path);
    file.append("fits");
    try {
      file.append("does not fit");
    } catch (const std::system_error&) {
      _exit(3);
    }
  };
  EXPECT_EXIT(overflow(), testing::ExitedWithCode(3), "");
  EXPECT_THAT(lines(), ElementsAre("fits"));
}

TEST_F(Files, PipeWhoseReaderHasGoneIsAnErrorAndNoSignal) {
  ASSERT_EQ(mkfifo(path.c_str(), 0600), 0);
  const int reader = open(path.c_str(), O_RDONLY | O_NONBLOCK);
  ReportFile file(path);
  close(reader);
  const auto inherited = std::signal(SIGPIPE, SIG_DFL);
  EXPECT_THAT([&] { file.append("unheard"); }, ThrowsMessage<std::system_error>(HasSubstr("Broken pipe")));
  std::signal(SIGPIPE, inherited);
}

TEST_F(Files, SourceLineIsReadFromTheNamedFile) {
  std::ofstream(path) << "\xef\xbb\xbf#version 460\r\n\r\n\tx = 1;  \r\n" << std::string(1000, 'y');
  EXPECT_EQ(sourceText(1), "#version 460");
  EXPECT_EQ(sourceText(2), "");
  EXPECT_EQ(sourceText(3), "\tx = 1;");
  EXPECT_EQ(sourceText(4), std::string(400, 'y') + "...");
  for (const uint32_t absent : {0U, 5U, UINT32_MAX}) EXPECT_EQ(sourceText(absent), std::nullopt);

  SourceLine embedded{path, 1, 0, "as compiled"};
  completeSourceText(embedded);
  EXPECT_EQ(embedded.text, "as compiled");
}

TEST_F(Files, SourceLineIsNotReadFromAPipeOrAMissingFile) {
  EXPECT_EQ(sourceText(1), std::nullopt);
  ASSERT_EQ(mkfifo(path.c_str(), 0600), 0);
  EXPECT_EQ(sourceText(1), std::nullopt);
}

}  // namespace
}  // namespace scoria::diagnostics
