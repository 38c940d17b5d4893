// Writes a program as GLSL, a statement to a line, with only the declarations that it uses.
#pragma once

#include <map>
#include <string>

#include "tests/generated/program.hpp"

namespace scoria::tests::generated {

struct Listing {
  std::string text;
  std::map<const Node*, uint32_t> lines;  // where each statement's own expressions are
};

// Descriptor buffers, images and textures take the bindings in their order.
Listing print(const Program& program);

}  // namespace scoria::tests::generated
