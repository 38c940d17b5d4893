// The checks of values and descriptors, in the stages of a ray tracing pipeline.
#include "tests/icd/ray_pipelines/ray_pipeline_test.hpp"

namespace scoria::tests {
namespace {

class CheckedRays : public RayPipelineTest {
 protected:
  CheckedRays() {
    options.validate = false;
    options.settings["SCORIA_CHECKS"] = "default,uninit,strict";
  }

  std::string onlyKindAndStage() {
    const Fault fault = onlyFault();
    return fault.kind + " " + fault["shader/stage"];
  }
};

TEST_F(CheckedRays, AnUndefinedPayloadIsReported) {
  RayShaders shaders = numbering();
  shaders.hits[1].closest = withPayload("uint share = 2 / flags; payload = flags == 0 ? 2 : share;");
  EXPECT_EQ(trace(shaders), kNumbered);
  EXPECT_TRUE(takeFaults().empty());
  shaders.hits[1].closest = withPayload("payload = 2 / flags;");
  trace(shaders);
  EXPECT_EQ(onlyKindAndStage(), "undefined-value closest-hit");
}

TEST_F(CheckedRays, AnUnsetPushConstantIsReported) {
  RayShaders shaders = numbering();
  shaders.misses = {withPayload("payload = late;")};
  shaders = withArguments(shaders);
  shaders.prelude = "layout(push_constant) uniform Push { uint64_t scene; Uints results; uint flags; uint late; }; ";
  resultsOf(RayProgram(gpu(), shaders));
  EXPECT_EQ(onlyKindAndStage(), "uninitialized-read miss");
}

TEST_F(CheckedRays, ASceneMustBeAnAccelerationStructure) {
  RayShaders shaders = numbering();
  shaders.generation =
      "layout(binding = 0) uniform accelerationStructureEXT wrong; layout(location = 0) rayPayloadEXT uint payload; "
      "void main() { payload = 0; traceRayEXT(wrong, 0, 0xFF, 0, 1, 0, vec3(0), 0.0, vec3(1), 9.0, 0); }";
  shaders.bindings = {buffer("data", 256)};
  trace(shaders);
  EXPECT_EQ(onlyFault()["detail"],
            "the shader declares an acceleration structure, but the pipeline layout has a storage buffer");
}

}  // namespace
}  // namespace scoria::tests
