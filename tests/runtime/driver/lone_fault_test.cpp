// Faults in code that one invocation of a subgroup runs, which is scalar, are that invocation's.
#include "tests/runtime/driver/code_test.hpp"

namespace scoria::tests {
namespace {

TEST_P(EachTier, AFaultOfALoneInvocationNamesItAndCountsOnce) {
  const Buffer data = buffer("data", Words{1, 2, 3, 4});
  run(R"(layout(local_size_x = 64) in;
         layout(push_constant) uniform Push { Uints data; uint chosen; };
         void main() {
           uint local[5] = {1, 2, 3, 4, 5};
           if (gl_LocalInvocationIndex == chosen) data.v[0] = data.v[gl_LocalInvocationIndex];
           if (gl_LocalInvocationIndex == 21) data.v[1] = local[chosen];
           if (gl_GlobalInvocationID.x != 64 + chosen) return;
           for (uint i = 2; i < chosen; ++i) data.v[i] = gl_LocalInvocationIndex;
         })",
      {.groups = {3}, .push = {data, 37U}});
  EXPECT_EQ(data.read(), (Words{0, 0, 37, 37}));
  EXPECT_THAT(closeAndCountFaults(),
              testing::UnorderedElementsAre("out-of-bounds line 5 at 37,0,0 x3",
                                            testing::StartsWith("out-of-bounds line 6 at 21,0,0 x3"),
                                            "out-of-bounds line 8 at 101,0,0 x33"));
}

}  // namespace
}  // namespace scoria::tests
