// main() for tests of the driver. Tests that make their own instance, and child processes, get the driver under test.
#include <gmock/gmock.h>

#include "compiler/ir/verify.hpp"
#include "tests/support/environment.hpp"

int main(int argc, char** argv) {
  testing::InitGoogleMock(&argc, argv);
  scoria::tests::Settings settings = scoria::tests::loaderSettings(scoria::tests::testManifest());
  settings["SCORIA_CACHE"] = "off";
  settings[scoria::compiler::ir::kVerifyVariable] = "1";
  const scoria::tests::ScopedEnvironment environment(settings);
  return RUN_ALL_TESTS();
}
