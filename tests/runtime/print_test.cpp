// The formatting of debugPrintfEXT.
#include <gtest/gtest.h>

#include <cstring>

#include "compiler/ir/evaluate.hpp"
#include "runtime/call.hpp"

namespace scoria::runtime {
namespace {

using enum ir::Type;

struct Argument {
  ir::Type type;
  std::vector<uint64_t> components;
};

struct Listener : Observer {
  void onFault(const ShaderFault&) noexcept override {}
  void onPrint(LocationId, const Invocation&, std::string_view text) noexcept override { printed += text; }

  std::string printed;
};

std::string printed(const std::string& format, const std::vector<Argument>& arguments) {
  constexpr size_t kLane = 5;
  ir::HostCall what{.text = format};
  std::vector<LaneSlot> slots;
  for (const Argument& argument : arguments) {
    what.words.push_back(static_cast<uint32_t>(argument.type) | argument.components.size() << 8);
    for (const uint64_t bits : argument.components) {
      std::memcpy(slots.emplace_back().bytes + kLane * byteSize(argument.type), &bits, byteSize(argument.type));
    }
  }
  Listener listener;
  print({what, {}, Dispatch{.observer = &listener}, 1 << kLane, slots.data(), {}});
  return listener.printed;
}

Argument real(ir::Type type, double value) { return {type, {ir::floatBits(type, value)}}; }

TEST(Print, FormatsScalarsOfEveryWidth) {
  EXPECT_EQ(printed("%d %u %#06x 100%%", {{I32, {~0U}}, {I32, {~0U}}, {I32, {255}}}), "-1 4294967295 0x00ff 100%");
  EXPECT_EQ(printed("%i %d", {{I8, {0x80}}, {Bool, {~0U}}}), "-128 1");
  EXPECT_EQ(printed("%lu %ul %lx", {{I64, {1ULL << 40}}, {I64, {2}}, {I64, {~0ULL}}}),
            "1099511627776 2 ffffffffffffffff");
  EXPECT_EQ(printed("%f %-5.1f| %e", {real(F32, 1.5), real(F16, 0.5), real(F64, 1e100)}),
            "1.500000 0.5  | 1.000000e+100");
  EXPECT_EQ(printed("%p", {{I64, {0x10002000190}}}), "0x10002000190");
}

TEST(Print, SeparatesTheComponentsOfVectors) {
  EXPECT_EQ(printed("(%v3u) %1.2v2f", {{I32, {1, 2, 3}}, {F32, {0x3F800000, 0x40000000}}}), "(1, 2, 3) 1.00, 2.00");
}

TEST(Print, AWrongFormatIsHarmless) {
  EXPECT_EQ(printed("%s %n %*d %d %d %", {{I32, {7}}}), "%s %n %*d 7 %d %");
  EXPECT_EQ(printed("%f %d", {{I32, {7}}, real(F32, 2.5)}), "7.000000 2.5");
  EXPECT_EQ(printed("%99999999999999d", {{I32, {7}}}).size(), 256);
}

}  // namespace
}  // namespace scoria::runtime
