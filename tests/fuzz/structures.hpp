// The fuzz target for acceleration structures, serialised or overwritten.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace scoria::tests {

// Deserialises the input, traces rays through it as a scene and as an object, and updates it. It counts as accepted if
// no ray finds anything wrong with it.
bool readStructure(std::string_view input);
std::vector<std::string> structureSeeds();

}  // namespace scoria::tests
