// scoria_bench: measures Vulkan drivers side by side.
#include <fnmatch.h>

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <fstream>
#include <iostream>

#include "bench/session.hpp"

namespace scoria::bench {
namespace {

struct Request {
  std::vector<std::string> drivers{tests::testManifest()};
  std::vector<std::string> patterns{"*"};
  uint32_t rounds = 1;
  std::string chartPath;
  bool list = false;
};

std::vector<Case> casesMatching(const std::vector<std::string>& patterns) {
  std::vector<Case> cases;
  for (const std::vector<Case>& group : {workloadCases(), sceneCases(), rayCases(), costCases(), scalingCases()}) {
    std::ranges::copy_if(group, std::back_inserter(cases), [&](const Case& subject) {
      return std::ranges::any_of(
          patterns, [&](const std::string& pattern) { return fnmatch(pattern.c_str(), subject.name.c_str(), 0) == 0; });
    });
  }
  if (cases.empty()) throw std::invalid_argument("no case matches --only; --list names them");
  return cases;
}

int runRequest(const Request& request) {
  const std::vector<Case> cases = casesMatching(request.patterns);
  if (request.list) {
    for (const Case& subject : cases) std::cout << subject.name << '\n';
    return 0;
  }
  const std::vector<Driver> drivers(request.drivers.begin(), request.drivers.end());
  std::vector<std::string> labels;
  std::ranges::transform(drivers, std::back_inserter(labels), &Driver::label);

  Session session(drivers, request.rounds);
  std::vector<Row> rows;
  writeHeader(std::cout, labels);
  for (const Case& subject : cases) {
    for (const Row& row : session.measure(subject)) writeRow(std::cout, labels, rows.emplace_back(row));
  }
  writeSummary(std::cout, rows);
  if (!request.chartPath.empty()) {
    std::ofstream chart(request.chartPath);
    writeChart(chart, labels, rows);
    if (!chart.flush()) throw std::runtime_error("cannot write " + request.chartPath);
  }
  return session.firstDriverFailed() ? 1 : 0;
}

}  // namespace
}  // namespace scoria::bench

int main(int argc, char** argv) try {
  scoria::bench::Request request;
  CLI::App app("Measures Vulkan drivers and checks their answers. The first is compared with the best of the others.");
  app.add_option("drivers", request.drivers, "Each is MANIFEST or MANIFEST,NAME=VALUE,... (default: this build)");
  app.add_option("--only", request.patterns, "Run the cases that match this glob; may be repeated")
      ->allow_extra_args(false);
  app.add_option("--rounds", request.rounds, "Repeat each case, and keep the best")->check(CLI::Range(1, 1000));
  app.add_option("--chart", request.chartPath, "Write the workloads' run times to this SVG file");
  app.add_flag("--list", request.list, "Name the cases");
  CLI11_PARSE(app, argc, argv);
  return scoria::bench::runRequest(request);
} catch (const std::exception& error) {
  std::cerr << "scoria_bench: " << error.what() << '\n';
  return 2;
}
