// Measures time and memory.
#pragma once

#include <functional>

#include "tests/support/kernel.hpp"

namespace scoria::bench {

double millisecondsOf(const std::function<void()>& work);

// The fastest of several runs, each after an untimed `prepare`.
double bestMilliseconds(const std::function<void()>& work, const std::function<void()>& prepare = {});

// How much the process's resident memory grows, at its highest, during `work`.
double peakMebibytesOf(const std::function<void()>& work);

// Triples the word in binding 0 and adds one.
const tests::Spirv& tinyShader();
// Checks its result. Afterwards the driver has started its compiler and its threads.
void runTinyShader(tests::Gpu& gpu);

// Creating the pipeline, and what its first dispatch costs over its second. That is where machine code is made, and
// which code may depend on the dispatch's width, so this one is up to 16 of the launch's workgroups wide.
double compileMilliseconds(tests::Gpu& gpu, const tests::Spirv& module, const tests::Launch& launch,
                           VkPipelineCache cache = VK_NULL_HANDLE);

}  // namespace scoria::bench
