// The fixture for tests of ray tracing pipelines. A ray starts at its launch id's x, and goes along z:
//
//   x           0 1 2 3 4 5 6 7 8 9
//   instance 0  # # # #                a sheet at z = 2, with record 0
//   instance 1      # # # #            the same sheet at z = 3, with record 1
//   instance 2              # #        a box from z = 4 to 5, with record 2
#pragma once

#include <gmock/gmock.h>

#include <string>

#include "tests/support/driver_test.hpp"
#include "tests/support/ray_program.hpp"

namespace scoria::tests {

inline constexpr uint32_t kColumns = 10;

// Sends the column's ray, with the payload at location 0.
inline const std::string kShoot =
    "traceRayEXT(accelerationStructureEXT(scene), flags, 0xFF, 0, 1, 0, vec3(gl_LaunchIDEXT.x + 0.5, 0.25, 0), 0.0, "
    "vec3(0, 0, 1), 100.0, 0);";

// Line 2 sends the ray.
inline const std::string kCamera = "layout(location = 0) rayPayloadEXT uint payload; void main() { payload = 0;\n" +
                                   kShoot + "\n results.v[gl_LaunchIDEXT.x] = payload; }";

// A shader that is given kCamera's payload. `body` begins on line 2.
inline std::string withPayload(const std::string& body, const std::string& declarations = "") {
  return declarations + "layout(location = 0) rayPayloadInEXT uint payload; void main() {\n" + body + "\n}";
}

inline const std::string kMiddleOfBox = "void main() { reportIntersectionEXT(4.5, 7); }";

class RayPipelineTest : public DriverTest {
 protected:
  VkDeviceAddress scene() {
    const Structures structures(gpu());
    const Mesh triangle{{{0, 0, 0}, {4, 0, 0}, {0, 4, 0}}, {0, 1, 2}};
    const VkDeviceAddress sheet =
        structures.run(structures.plan("sheet", {structures.triangles(triangle, 0)}, sheetFlags)).address;
    const VkDeviceAddress box =
        structures.run(structures.plan("box", {structures.boxes({{0, 0, 0, 2, 4, 1}})})).address;
    std::vector instances{instanceOf(sheet, {0, 0, 2}), instanceOf(sheet, {2, 0, 3}), instanceOf(box, {6, 0, 4})};
    for (uint32_t i = 0; i < instances.size(); ++i) {
      instances[i].instanceShaderBindingTableRecordOffset = i;
      instances[i].instanceCustomIndex = 10 + i;
    }
    return structures.scene(instances).address;
  }

  // Gives the shaders `scene`, `results` and `flags`.
  RayShaders withArguments(RayShaders shaders, uint32_t rayFlags = 0, size_t resultWords = kColumns) {
    results = buffer("results", resultWords * sizeof(uint32_t));
    shaders.prelude = "layout(push_constant) uniform Push { uint64_t scene; Uints results; uint flags; }; ";
    shaders.push = {scene(), results, rayFlags};
    return shaders;
  }

  // Each ray's result says which of its closest-hit and miss shaders ran.
  static RayShaders numbering() {
    return {.generation = kCamera,
            .misses = {withPayload("payload = 9;")},
            .hits = {{withPayload("payload = 1;")},
                     {withPayload("payload = 2;")},
                     {withPayload("payload = 3;"), "", kMiddleOfBox}}};
  }

  Words resultsOf(const RayProgram& program, Groups size = {kColumns}) {
    EXPECT_EQ(program.run(size), VK_SUCCESS);
    return results.read();
  }
  Words trace(const RayShaders& shaders, uint32_t rayFlags = 0) {
    return resultsOf(RayProgram(gpu(), withArguments(shaders, rayFlags)));
  }

  RayPipelineFeatures features{options};
  VkBuildAccelerationStructureFlagsKHR sheetFlags = 0;
  Buffer results;
};

inline const Words kNumbered{1, 1, 1, 1, 2, 2, 3, 3, 9, 9};

}  // namespace scoria::tests
