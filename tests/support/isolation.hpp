// Runs work in a child process, so that a crash or a hang in a driver is a result like any other.
#pragma once

#include <functional>
#include <string>

namespace scoria::tests {

// Gives what `work` returns, or else "error: ...", "crash: ..." or "hang: ...". The child's temporary files and stderr
// are thrown away. The caller must have no other threads, and so no Vulkan device.
std::string runIsolated(unsigned limitSeconds, const std::function<std::string()>& work);

}  // namespace scoria::tests
