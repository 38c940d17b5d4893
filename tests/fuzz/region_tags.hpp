// The fuzz target for region tags. It applies them to a buffer, and compares the regions with a model of each byte.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace scoria::tests {

// Each tag is a byte whose low bit says that it frees, a byte for its size, and then its own bytes.
bool readRegionTags(std::string_view input);
std::vector<std::string> regionTagSeeds();

}  // namespace scoria::tests
