#include "tests/runtime/driver/code_test.hpp"

#include <fstream>
#include <sstream>

namespace scoria::tests {

namespace fs = std::filesystem;

INSTANTIATE_TEST_SUITE_P(, EachTier, testing::Values("quick", "best", "auto"),
                         [](const auto& tier) { return tier.param; });

std::string contentsOf(const fs::path& path) {
  std::ostringstream contents;
  contents << std::ifstream(path).rdbuf();
  return contents.str();
}

std::string padded(const std::string& source) { return source + "\n// " + std::string(8000, '.') + "\n"; }

Draw column(uint32_t x, uint32_t spacing, const std::string& fragment, const std::function<void(State&)>& edit) {
  Corners corners;
  for (const Corner& corner : rectangle(static_cast<float>(x), 0, static_cast<float>(x + 1), 64)) {
    corners.push_back(corner);
    corners.resize(corners.size() + spacing - 1);
  }
  return {.corners = corners,
          .vertex = padded(passesOn("")),
          .fragment = padded(fragment),
          .state =
              [=](State& state) {
                state.bindings[0].stride *= spacing;
                if (edit) edit(state);
              },
          .commands = [](VkCommandBuffer commands) { vkCmdDraw(commands, 6, 1, 0, 0); }};
}

void CodeTest::SetUp() {
  if (!testingThisBuild()) GTEST_SKIP() << "these tests need Scoria's settings";
}

void CodeTest::restartWith(const Settings& settings) {
  closeGpu();
  options.settings = settings;
}

// An entry is replaced by a new file, so one with a second link has not been written since it got that.
size_t CodeTest::takeNewCode() {
  size_t count = 0;
  fs::create_directories(cacheFolder());
  for (const fs::directory_entry& entry : fs::recursive_directory_iterator(cacheFolder())) {
    if (!entry.is_regular_file() || entry.hard_link_count() > 1) continue;
    fs::create_hard_link(entry, scratch_.path() + "/" + std::to_string(links_++));
    if (contentsOf(entry).find("\177ELF") != std::string::npos) ++count;
  }
  return count;
}

Paths CodeTest::dumped(const std::string& stage) const {
  Paths files;
  for (const fs::directory_entry& entry : fs::recursive_directory_iterator(dumpFolder())) {
    if (entry.path().string().ends_with("-" + stage)) files.push_back(entry);
  }
  return files;
}

Texts CodeTest::closeAndCountFaults() {
  gpu().close();
  const Fault summary = readReport(gpu().reportPath(), "summary").at(0);
  Texts texts;
  for (const Fault& fault : takeFaults()) {
    const std::string ids = fault["command"] == "draw" ? "invocation/pixel/" : "invocation/global/";
    std::string text = fault.kind + " line " + std::to_string(fault.line) + " at " + fault[ids + "0"];
    for (const char* axis : {"1", "2"}) text += fault[ids + axis].empty() ? "" : "," + fault[ids + axis];
    text += " x" + summary["faults/" + std::to_string(texts.size()) + "/count"];
    texts.push_back(fault["detail"].empty() ? text : text + ": " + fault["detail"]);
  }
  closeGpu();
  return texts;
}

Image CodeTest::imageOf(VkFormat format, uint32_t width, uint32_t height, const Words& texels) {
  const Image image = gpu().image({.format = format,
                                   .extent = {width, height, 1},
                                   .usage = VK_IMAGE_USAGE_STORAGE_BIT | VK_IMAGE_USAGE_SAMPLED_BIT});
  gpu().upload(image, buffer("texels", texels), image.wholeLevel(0));
  return image;
}

Binding CodeTest::asStorage(const Image& image) {
  return Binding::ofImages(VK_DESCRIPTOR_TYPE_STORAGE_IMAGE,
                           {{VK_NULL_HANDLE, gpu().view(image), VK_IMAGE_LAYOUT_GENERAL}});
}

Binding CodeTest::asTexture(const Image& image) {
  VkSampler sampler = gpu().sampler({.magFilter = VK_FILTER_LINEAR, .minFilter = VK_FILTER_LINEAR});
  return Binding::ofImages(VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER,
                           {{sampler, gpu().view(image), VK_IMAGE_LAYOUT_GENERAL}});
}

}  // namespace scoria::tests
