// The fixture for tests of which machine code is made, and when. It looks at the cache folder and at SCORIA_DUMP.
#pragma once

#include <gmock/gmock.h>

#include <filesystem>

#include "tests/support/graphics_test.hpp"

namespace scoria::tests {

using Texts = std::vector<std::string>;
using Paths = std::vector<std::filesystem::path>;

std::string contentsOf(const std::filesystem::path& path);

// Makes a module large enough to share its quick code, without moving its lines.
std::string padded(const std::string& source);

// Draws one column of pixels from vertices that lie `spacing` corners apart, with the state that `edit` gives.
Draw column(uint32_t x, uint32_t spacing, const std::string& fragment, const std::function<void(State&)>& edit);

class CodeTest : public GraphicsTest {
 protected:
  // The layer takes longer to start than these tests take to run, and they make many devices.
  CodeTest() { options.validate = false; }
  void SetUp() override;

  // The next use makes a new device.
  void restartWith(const Settings& settings);

  std::string cacheFolder() const { return scratch_.path() + "/cache"; }
  std::string dumpFolder() const { return scratch_.path() + "/dump"; }

  // How many pieces of machine code have been written to the cache folder since the last call.
  size_t takeNewCode();

  // The files of one stage, such as "remarks.txt" for each shader or "routine.ir" for each routine.
  Paths dumped(const std::string& stage) const;

  // Destroys the device. Gives each of its faults as "KIND line N at X,Y[,Z] xCOUNT: DETAIL".
  Texts closeAndCountFaults();

  Image imageOf(VkFormat format, uint32_t width, uint32_t height, const Words& texels);
  Binding asStorage(const Image& image);
  Binding asTexture(const Image& image);  // with a linear filter

 private:
  ScratchFolder scratch_;
  size_t links_ = 0;
};

// Runs in each value of SCORIA_TIER.
class EachTier : public CodeTest, public testing::WithParamInterface<std::string> {
 protected:
  EachTier() { options.settings["SCORIA_TIER"] = GetParam(); }
};

}  // namespace scoria::tests
