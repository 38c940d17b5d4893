// Measures cases on several drivers in turn, each time in a new process.
#pragma once

#include "bench/case.hpp"
#include "bench/report/results.hpp"

namespace scoria::bench {

struct Driver {
  // From "MANIFEST" or "MANIFEST,NAME=VALUE,...". Throws std::invalid_argument.
  explicit Driver(const std::string& description);

  std::string label;
  tests::GpuOptions options;
};

class Session {
 public:
  Session(std::vector<Driver> drivers, uint32_t rounds);

  // Gives the best figures of all rounds. A driver that fails in any round has none, and stderr says why.
  std::vector<Row> measure(const Case& subject);

  bool firstDriverFailed() const { return firstDriverFailed_; }

 private:
  std::vector<Figures> bestFigures(const Case& subject);

  std::vector<Driver> drivers_;
  uint32_t rounds_;
  std::map<std::string, std::vector<Figures>> measured_;  // by case and driver
  bool firstDriverFailed_ = false;
};

}  // namespace scoria::bench
