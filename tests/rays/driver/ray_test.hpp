// The fixture for tests of acceleration structures and ray queries that go through the API.
#pragma once

#include <gmock/gmock.h>

#include <optional>

#include "tests/support/graphics_test.hpp"
#include "tests/support/structures.hpp"

namespace scoria::tests {

// What follows it is line 1. `begin` starts a query straight down from z = 5, and `depthAfter` gives the distance to
// its committed hit, or -1.
inline const std::string kRayPrelude =
    "#extension GL_EXT_ray_query : require\n"
    "#define begin(query, scene, flags, x, y) "
    "rayQueryInitializeEXT(query, scene, flags, 0xFF, vec3(x, y, 5), 0.0, vec3(0, 0, -1), 100.0)\n"
    "#define depthAfter(query) (rayQueryGetIntersectionTypeEXT(query, true) == 0 ? -1.0 : "
    "rayQueryGetIntersectionTEXT(query, true))\n"
    "#line 1\n";

class RayTest : public GraphicsTest {
 protected:
  const Structures& structures() {
    if (!structures_) structures_.emplace(gpu());
    return *structures_;
  }

  // A scene of one sheet, at a depth of 5 - z.
  Structure sceneAt(float z) { return structures().scene({instanceOf(structures().mesh(flatSheet(4, z)).address)}); }

  // Runs statements in one invocation. They have `scene`, a `query`, and `put(number)` for their results.
  Floats compute(VkDeviceAddress scene, const std::string& statements, const std::string& declarations = "") {
    const Buffer out = buffer("out", 1024);
    run(kRayPrelude + "layout(push_constant) uniform Push { uvec2 address; Floats results; };" +
            "void put(float number) { results.v[uint(++results.v[0])] = number; }" + declarations +
            "\n#define scene accelerationStructureEXT(address)\n#line 1\nvoid main() { rayQueryEXT query; " +
            statements + "\n}",
        {.push = {scene, out}});
    const float* results = out.data<float>();
    return {results + 1, results + 1 + static_cast<size_t>(results[0])};
  }

  // The query proceeds on line 2.
  float depthOf(VkDeviceAddress scene) {
    return compute(scene, "begin(query, scene, 0, 0.3, 0.4);\nrayQueryProceedEXT(query); put(depthAfter(query));")
        .at(0);
  }

  RayFeatures rayFeatures{options};

 private:
  std::optional<Structures> structures_;
};

}  // namespace scoria::tests
