// Describing many locations of one module.
#include <gmock/gmock.h>

#include "compiler/spirv/front_end.hpp"
#include "compiler/spirv/reader/tools.hpp"
#include "tests/support/spirv.hpp"

namespace scoria::compiler::spirv {
namespace {

TEST(Describer, GivesEachStoreOfALongShaderItsOwnTextAndLineInAnyOrder) {
  constexpr uint32_t kLines = 60;
  std::string source = "layout(binding = 0) buffer B { uint v[]; }; void main() {\n";
  for (uint32_t line = 0; line < kLines; ++line) {
    source += "switch (v[0]) { case 1: v[" + std::to_string(line) + "] += 2; }\n";
  }
  for (const auto debug : {tests::DebugInfo::Lines, tests::DebugInfo::Full}) {
    const tests::Spirv words = tests::glsl(source + "}", {.debug = debug});
    const Module module(words);
    std::vector<const Instruction*> stores;
    for (const Instruction& instruction : module.instructions()) {
      if (instruction.op() == spv::Op::OpStore) stores.push_back(&instruction);
    }
    ASSERT_EQ(stores.size(), kLines);
    Describer describer(words);
    for (uint32_t step = 0; step < kLines; ++step) {
      const uint32_t line = step * 37 % kLines;
      std::array<ir::Location, 2> locations{};
      locations[1].instructionWord = stores[line]->offsetWords();
      const diagnostics::ShaderLocation where = describer.describe(locations, LocationId{1});
      EXPECT_EQ(where.instruction, disassemble(module, *stores[line]));
      EXPECT_THAT(where.source.value().text.value(), testing::HasSubstr("v[" + std::to_string(line) + "] += 2"));
    }
  }
}

}  // namespace
}  // namespace scoria::compiler::spirv
