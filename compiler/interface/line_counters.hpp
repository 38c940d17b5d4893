// For coverage: the counters of a module, and the source lines that each stands for. They follow from the module alone,
// so every program that is made from it shares them.
#pragma once

#include <cstdint>
#include <string>
#include <unordered_map>
#include <vector>

namespace scoria::compiler {

// A counter counts the invocations that enter a stretch of code: a block, or what follows a call in one.
struct LineCounters {
  struct Line {
    uint32_t file = 0;  // an index into `files`
    uint32_t number = 0;
    uint32_t counter = 0;
  };

  std::vector<std::string> files;
  std::vector<Line> lines;                          // a line is here for each of its stretches
  std::unordered_map<uint32_t, uint32_t> byOpener;  // the id of a stretch's OpLabel or OpFunctionCall
};

}  // namespace scoria::compiler
