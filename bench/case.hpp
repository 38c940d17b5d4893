// What a benchmark is: a function that measures a driver, in a process that has done nothing else.
#pragma once

#include <functional>
#include <map>
#include <string>
#include <vector>

#include "tests/support/gpu.hpp"

namespace scoria::bench {

// By unit. Less is better in every unit.
using Figures = std::map<std::string, double>;

inline constexpr const char* kRunMs = "ms";
inline constexpr const char* kCompileMs = "ms to compile";
inline constexpr const char* kQuickCompileMs = "ms to compile quick";
inline constexpr const char* kBestCompileMs = "ms to compile best";
inline constexpr const char* kMemoryMib = "MiB";
inline constexpr const char* kEachUs = "us each";

struct Case {
  std::string name;  // GROUP.NAME
  // Makes its own device from the options. Throws if the driver fails or gives a wrong answer.
  std::function<Figures(const tests::GpuOptions&)> measure;
  std::string baseline;  // an earlier case, of which this one's figures are also given as multiples
};

// The groups `kernel` and `vkfft`, which are the ones that means and the chart cover.
std::vector<Case> workloadCases();
// The group `scene`, which draws, and has a mean of its own.
std::vector<Case> sceneCases();
// The group `rays`. A case whose name ends in `_embree` uses no driver.
std::vector<Case> rayCases();
std::vector<Case> costCases();
std::vector<Case> scalingCases();

}  // namespace scoria::bench
