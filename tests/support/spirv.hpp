// Turns a test's GLSL or assembly into SPIR-V. Errors in the text throw std::runtime_error with the tool's message.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace scoria::tests {

using Spirv = std::vector<uint32_t>;

enum class DebugInfo : uint8_t {
  None,
  Lines,  // glslangValidator -g
  Full,   // glslangValidator -gVS
};

struct GlslOptions {
  DebugInfo debug = DebugInfo::Lines;
  std::string fileName = "shader.comp";
  uint32_t spirvMinor = 5;
};

// Compiles a compute shader, or one of the stage that the file's name ends in, such as .frag or .rchit.
// Source without a #version line is GLSL 4.60 with the extensions for pointers, sized
// types, layouts, atomics and subgroups enabled, and with these pointer types, each a block of `T v[]`:
// Uints, Ints, Floats and Vec4s. Line 1 is the first line of `source` either way.
Spirv glsl(const std::string& source, const GlslOptions& options = {});

// Assembles without validating, so that tests can make invalid modules.
Spirv assemble(const std::string& text, uint32_t spirvMinor = 5);

// What `spirv-opt -O` makes of a module: calls inlined, and variables turned into phis.
Spirv optimise(const Spirv& module);

// By SPIRV-Tools' rules for Vulkan 1.3, with scalar layout.
bool isValid(const Spirv& module);

}  // namespace scoria::tests
