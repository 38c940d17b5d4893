// When a program that uses images compiles itself again, and for which states.
#include "runtime/image/specialise.hpp"
#include "runtime/image/routines.hpp"

#include <gtest/gtest.h>

#include <algorithm>

namespace scoria::runtime {
namespace {

using Hints = std::vector<compiler::ImageHint>;

// Calls the runtime once in each workgroup, at site 1, unless it was compiled for the format in the push constants.
class CallingProgram : public Program {
 public:
  CallingProgram(Hints hints, uint64_t& calls) : hints_(std::move(hints)), calls_(calls) {}

  void run(const Dispatch& dispatch, Workspace& /*workspace*/, uint64_t /*first*/, uint64_t count) const override {
    const compiler::ImageHint met{1, {.view = {.format = static_cast<uint32_t>(dispatch.pushConstants[0])}}};
    if (std::ranges::find(hints_, met) != hints_.end()) return;
    dispatch.imageUses[1].states = met.states;
    dispatch.imageUses[1].calls += count;
    calls_ += count;
  }
  void shade(const Dispatch& dispatch, Workspace& workspace, const graphics::Batch& batch) const override {
    run(dispatch, workspace, 0, batch.stepCount);
  }
  const graphics::Linkage& linkage() const override { return linkage_; }
  std::array<uint32_t, 3> workgroupSize() const override { return {1024, 1, 1}; }
  diagnostics::ShaderLocation describe(LocationId /*location*/) const override { return {}; }
  std::vector<std::byte> serialize() const override { return {}; }

 private:
  Hints hints_;
  uint64_t& calls_;
  graphics::Linkage linkage_;
};

class Specialise : public testing::Test {
 protected:
  // Gives the number of calls to the runtime.
  uint64_t run(uint8_t format, uint64_t workgroups) {
    calls_ = 0;
    program_->run({.pushConstants = {std::byte{format}}}, workspace_, 0, workgroups);
    return calls_;
  }

  uint32_t compiles = 0;
  bool compilingFails = false;

 private:
  std::shared_ptr<const Program> compile(const Hints& hints) {
    ++compiles;
    if (compilingFails) throw std::bad_alloc();
    return std::make_shared<CallingProgram>(hints, calls_);
  }

  uint64_t calls_ = 0;
  Workspace workspace_;
  std::shared_ptr<const Program> program_ =
      specialising(std::make_shared<CallingProgram>(Hints{}, calls_),
                   {2, 256, [this](const Hints& hints) { return compile(hints); }});
};

TEST_F(Specialise, WaitsUntilItPaysAndThenSwitchesWithinADispatch) {
  EXPECT_EQ(run(37, 192), 192);
  EXPECT_EQ(compiles, 0);
  EXPECT_EQ(run(37, 10000), 64);
  EXPECT_EQ(compiles, 1);
}

TEST_F(Specialise, KeepsEarlierStatesAndGrowsMoreReluctant) {
  EXPECT_EQ(run(37, 10000), 256);
  EXPECT_EQ(run(44, 10000), 512);
  EXPECT_EQ(run(37, 10000), 0);
  EXPECT_EQ(run(50, 10000), 1024);
  EXPECT_EQ(run(100, 10000), 10000);
  EXPECT_EQ(compiles, 3);
}

TEST_F(Specialise, GoesOnAfterACompileFails) {
  compilingFails = true;
  EXPECT_EQ(run(37, 10000), 10000);
  EXPECT_EQ(compiles, 1);
}

}  // namespace
}  // namespace scoria::runtime
