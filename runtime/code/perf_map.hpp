// Names compiled code for Linux's `perf`, which reads /tmp/perf-PID.map.
#pragma once

#include <cstddef>
#include <span>
#include <string_view>

namespace scoria::runtime {

// `perf record` sets a variable for the command that it starts. Without it, no file is written.
bool isUnderPerf();

// `object` is the file whose one function was linked at `address`. A failure is ignored.
void nameForPerf(const void* address, std::span<const std::byte> object, std::string_view name);

}  // namespace scoria::runtime
