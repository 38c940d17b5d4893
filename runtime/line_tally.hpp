// For coverage: the counts of a module's lines, over all the programs that a device has made from it.
#pragma once

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <span>
#include <vector>

#include "compiler/interface/line_counters.hpp"
#include "diagnostics/coverage.hpp"

namespace scoria::runtime {

// Safe to use from several threads.
class LineTally {
 public:
  explicit LineTally(compiler::LineCounters counters)
      : counters_(std::move(counters)), counts_(counters_.byOpener.size()) {}

  size_t size() const { return counts_.size(); }

  void add(std::span<const uint64_t> counts) {
    for (size_t i = 0; i < counts.size(); ++i) {
      if (counts[i] != 0) counts_[i].fetch_add(counts[i], std::memory_order_relaxed);
    }
  }

  // A line that is in several stretches, such as a loop's header, has the count of the busiest.
  diagnostics::Coverage coverage() const {
    diagnostics::Coverage result;
    for (const auto& [file, number, counter] : counters_.lines) {
      uint64_t& count = result[counters_.files[file]][number];
      count = std::max(count, counts_[counter].load(std::memory_order_relaxed));
    }
    return result;
  }

 private:
  const compiler::LineCounters counters_;
  std::vector<std::atomic<uint64_t>> counts_;
};

}  // namespace scoria::runtime
