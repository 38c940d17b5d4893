// Texels go into a tile and back by whole vectors in the middle, and one by one at the margins.
#include "tests/support/graphics_test.hpp"

namespace scoria::tests {
namespace {

class Tiles : public GraphicsTest {};

bool isInside(const VkRect2D& rect, uint32_t x, uint32_t y) {
  return x - rect.offset.x < rect.extent.width && y - rect.offset.y < rect.extent.height;
}

// One rectangle is drawn and one is cleared, in an area that begins and ends within quads.
TEST_F(Tiles, KeepEveryByteThatIsNotDrawnOrCleared) {
  constexpr uint32_t kWidth = 200;
  constexpr uint32_t kHeight = 9;
  constexpr VkRect2D kArea{{3, 1}, {194, 6}};
  constexpr VkRect2D kDrawn{{9, 1}, {150, 2}};
  constexpr VkRect2D kCleared{{5, 3}, {187, 3}};
  const std::vector<std::pair<VkFormat, uint32_t>> formats{{VK_FORMAT_R8_UINT, 1},
                                                           {VK_FORMAT_R16_UINT, 2},
                                                           {VK_FORMAT_R32_UINT, 4},
                                                           {VK_FORMAT_R32G32_UINT, 8},
                                                           {VK_FORMAT_R32G32B32A32_UINT, 16}};
  std::string outputs;
  std::string body;
  for (const char* i : {"0", "1", "2", "3", "4"}) {
    outputs += std::string("layout(location = ") + i + ") out uvec4 color" + i + ";";
    body += std::string("color") + i + " = uint(gl_FragCoord.x) + uvec4(0, 1, 2, 3);";
  }
  const Draw draw{.fragment = outputs + "void main() {" + body + "}",
                  .state = [&](State& state) { state.scissor = kDrawn; },
                  .commands =
                      [&](VkCommandBuffer commands) {
                        vkCmdDraw(commands, 3, 1, 0, 0);
                        for (uint32_t i = 0; i < formats.size(); ++i) {
                          const VkClearAttachment clear{
                              VK_IMAGE_ASPECT_COLOR_BIT, i, {.color = {.uint32 = {7, 8, 9, 10}}}};
                          const VkClearRect rect{kCleared, 0, 1};
                          vkCmdClearAttachments(commands, 1, &clear, 1, &rect);
                        }
                      }};

  for (const std::string& level : hostCpuLevels()) {
    closeGpu();
    options.settings = {{"SCORIA_CPU", level}};
    std::vector<uint8_t> before(size_t{kWidth} * kHeight * 16);
    for (size_t i = 0; i < before.size(); ++i) before[i] = i % 251;
    const Buffer source = buffer("texels", before);
    Pass pass{.load = VK_ATTACHMENT_LOAD_OP_LOAD, .edit = [&](VkRenderingInfo& info) { info.renderArea = kArea; }};
    for (const auto& [format, texelBytes] : formats) {
      const Image& image = pass.colors.emplace_back(target(kWidth, kHeight, format));
      gpu().upload(image, source, image.wholeLevel(0));
    }
    render(pass, {draw});

    for (size_t i = 0; i < formats.size(); ++i) {
      const uint32_t texelBytes = formats[i].second;
      std::vector<uint8_t> wanted(before.begin(), before.begin() + kWidth * kHeight * texelBytes);
      for (uint32_t at = 0; at < wanted.size(); ++at) {
        const uint32_t x = at / texelBytes % kWidth;
        const uint32_t y = at / texelBytes / kWidth;
        const uint32_t byte = at % texelBytes;
        if (isInside(kDrawn, x, y)) wanted[at] = byte % 4 == 0 ? x + byte / 4 : 0;
        if (isInside(kCleared, x, y)) wanted[at] = byte % 4 == 0 ? 7 + byte / 4 : 0;
      }
      EXPECT_EQ(texels<uint8_t>(pass.colors[i], texelBytes), wanted) << level << ", " << texelBytes << " bytes";
    }
  }
}

}  // namespace
}  // namespace scoria::tests
