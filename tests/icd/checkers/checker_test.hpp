// The fixture for tests of the race and uninitialised-read checks.
#pragma once

#include <ostream>
#include <set>
#include <sstream>
#include <string>

#include "tests/icd/faults/fault_test.hpp"

namespace scoria::tests {

// A shader for withArguments(), in which `i` is the local index and `g` the global one. Each line that ends in `// !`
// must be reported, and no other.
struct MarkedShader {
  const char* name;
  const char* source;
  uint32_t groups = 1;

  std::string text() const {
    return "layout(local_size_x = 64) in; layout(push_constant) uniform Push { Uints a; Uints b; uint n; }; "
           "layout(buffer_reference) coherent buffer Coherent { uint v[]; }; "
           "layout(buffer_reference) buffer Bytes { uint8_t v[]; }; "
           "uint i = gl_LocalInvocationIndex, g = gl_GlobalInvocationID.x;" +
           std::string(source);
  }

  std::set<uint32_t> markedLines() const {
    std::set<uint32_t> marked;
    std::istringstream lines(source);
    std::string line;
    for (uint32_t number = 1; std::getline(lines, line); ++number) {
      if (line.ends_with("// !")) marked.insert(number);
    }
    return marked;
  }

  friend std::ostream& operator<<(std::ostream& out, const MarkedShader& shader) { return out << shader.name; }
};

class CheckerTest : public FaultTest {
 protected:
  CheckerTest() { options.settings["SCORIA_CHECKS"] = "all"; }

  Buffer unwritten(const std::string& name, size_t sizeBytes) { return place(name, allocate(sizeBytes), 0, sizeBytes); }

  std::set<uint32_t> takeLines(const std::string& kind) {
    std::set<uint32_t> lines;
    for (const Fault& fault : takeFaults()) {
      EXPECT_EQ(fault.kind, kind) << fault;
      lines.insert(fault.line);
    }
    return lines;
  }

  // The text of the one fault since the last call.
  std::string onlyText() { return onlyFault()["text"]; }
};

class MarkedShaderTest : public CheckerTest, public testing::WithParamInterface<MarkedShader> {};

}  // namespace scoria::tests
