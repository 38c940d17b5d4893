// Transfers that are given addresses, directly or through memory.
#include "tests/icd/commands/command_test.hpp"

namespace scoria::tests {
namespace {

using testing::HasSubstr;

constexpr VkImageSubresourceLayers kFirstLayer{VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1};

class AddressTransfer : public NewCommandTest {
 protected:
  void copy(VkDeviceAddressRangeKHR from, VkDeviceAddressRangeKHR to) {
    const VkDeviceMemoryCopyKHR region{
        .sType = VK_STRUCTURE_TYPE_DEVICE_MEMORY_COPY_KHR, .srcRange = from, .dstRange = to};
    const VkCopyDeviceMemoryInfoKHR info{VK_STRUCTURE_TYPE_COPY_DEVICE_MEMORY_INFO_KHR, nullptr, 1, &region};
    gpu().submit([&](VkCommandBuffer commands) { SCORIA_COMMAND(vkCmdCopyMemoryKHR)(commands, &info); });
  }

  void fill(VkDeviceAddressRangeKHR range, uint32_t word) {
    gpu().submit([&](VkCommandBuffer commands) { SCORIA_COMMAND(vkCmdFillMemoryKHR)(commands, &range, 0, word); });
  }

  void copyTexels(PFN_vkCmdCopyMemoryToImageKHR command, const Image& image, VkDeviceAddressRangeKHR range,
                  uint32_t rowTexels) {
    const VkDeviceMemoryImageCopyKHR region{.sType = VK_STRUCTURE_TYPE_DEVICE_MEMORY_IMAGE_COPY_KHR,
                                            .addressRange = range,
                                            .addressRowLength = rowTexels,
                                            .imageSubresource = kFirstLayer,
                                            .imageLayout = VK_IMAGE_LAYOUT_GENERAL,
                                            .imageExtent = image.extent};
    const VkCopyDeviceMemoryImageInfoKHR info{VK_STRUCTURE_TYPE_COPY_DEVICE_MEMORY_IMAGE_INFO_KHR, nullptr,
                                              image.handle, 1, &region};
    gpu().submit([&](VkCommandBuffer commands) { command(commands, &info); });
  }

  void copyIndirectly(const std::vector<VkCopyMemoryIndirectCommandKHR>& copies, uint32_t count) {
    const VkCopyMemoryIndirectInfoKHR info{.sType = VK_STRUCTURE_TYPE_COPY_MEMORY_INDIRECT_INFO_KHR,
                                           .copyCount = count,
                                           .copyAddressRange = rangeOf(buffer("copies", copies), sizeof(copies[0]))};
    gpu().submit([&](VkCommandBuffer commands) { SCORIA_COMMAND(vkCmdCopyMemoryIndirectKHR)(commands, &info); });
  }

  void copyIndirectly(const Image& image, const std::vector<VkCopyMemoryToImageIndirectCommandKHR>& copies) {
    std::vector<VkImageSubresourceLayers> layers;
    layers.reserve(copies.size());
    for (const auto& each : copies) layers.push_back(each.imageSubresource);
    const VkCopyMemoryToImageIndirectInfoKHR info{
        .sType = VK_STRUCTURE_TYPE_COPY_MEMORY_TO_IMAGE_INDIRECT_INFO_KHR,
        .copyCount = static_cast<uint32_t>(copies.size()),
        .copyAddressRange = rangeOf(buffer("copies", copies), sizeof(copies[0])),
        .dstImage = image.handle,
        .dstImageLayout = VK_IMAGE_LAYOUT_GENERAL,
        .pImageSubresources = layers.data()};
    gpu().submit([&](VkCommandBuffer commands) { SCORIA_COMMAND(vkCmdCopyMemoryToImageIndirectKHR)(commands, &info); });
  }

  Image zeros(VkExtent3D extent, VkImageViewType type = VK_IMAGE_VIEW_TYPE_2D) {
    const Image image = gpu().image({.format = VK_FORMAT_R32_UINT, .extent = extent, .type = type});
    gpu().upload(image, buffer("zeros", 256), image.wholeLevel(0));
    return image;
  }
};

TEST_F(AddressTransfer, CopiesFillsAndUpdatesInsideABuffer) {
  const Buffer from = buffer("from", Words{1, 2, 3, 4});
  const Buffer to = buffer("to", 32);
  copy({from.address + 4, 8}, {to.address + 4, 28});
  fill({to.address + 16, 8}, 7);
  gpu().submit([&](VkCommandBuffer commands) {
    const VkDeviceAddressRangeKHR range{to.address + 24, 8};
    SCORIA_COMMAND(vkCmdUpdateMemoryKHR)(commands, &range, 0, 4, Words{9}.data());
  });
  EXPECT_EQ(to.read(), (Words{0, 2, 3, 0, 7, 7, 9, 0}));
}

TEST_F(AddressTransfer, EachKindOfBadAddressIsToldApart) {
  const Buffer data = buffer("data", Words{1, 2});
  const Buffer gone = buffer("gone", 8);
  gpu().destroy(gone);
  const std::vector<std::pair<VkDeviceAddress, std::string>> cases{{0, "null-pointer"},
                                                                   {0x7777'0000'0000, "wild-pointer"},
                                                                   {gone.address, "use-after-free"},
                                                                   {data.address + 4, "out-of-bounds"}};
  for (const auto& [address, kind] : cases) {
    fill({address, 8}, 9);
    EXPECT_EQ(expectFault(kind, "vkCmdFillMemoryKHR").access, "store");
  }
  EXPECT_EQ(data.read(), (Words{1, 2}));
}

TEST_F(AddressTransfer, AHostPointerGetsAHint) {
  const Buffer data = buffer("data", Words{1, 2});
  const Buffer to = buffer("to", Words{3, 4});
  copy({reinterpret_cast<uintptr_t>(data.mapping), 8}, rangeOf(to));
  const Fault fault = expectFault("wild-pointer", "vkCmdCopyMemoryKHR");
  EXPECT_EQ(fault["hint/kind"], "host-pointer");
  EXPECT_THAT(fault["text"], HasSubstr("the command needs vkGetBufferDeviceAddress"));
  EXPECT_EQ(to.read(), (Words{3, 4}));
}

TEST_F(AddressTransfer, ASizeThatWrapsRoundIsOutOfBounds) {
  const Buffer data = buffer("data", Words{1, 2});
  fill({data.address + 4, UINT64_MAX - 3}, 9);
  EXPECT_EQ(expectFault("out-of-bounds", "vkCmdFillMemoryKHR").buffer, "data");
  EXPECT_EQ(data.read(), (Words{1, 2}));
}

TEST_F(AddressTransfer, ACopyMustFitTheRangeThatItIsGiven) {
  const Buffer to = buffer("to", 16);
  copy(rangeOf(buffer("from", Words{1, 2})), {to.address, 4});
  EXPECT_EQ(expectFault("out-of-bounds", "vkCmdCopyMemoryKHR")["detail"],
            "the range that the command was given has room for 4 bytes there");
  EXPECT_EQ(to.read(), Words(4));
}

TEST_F(AddressTransfer, AMisalignedFillIsReportedAndMadeButACopyNeedsNoAlignment) {
  const Buffer data = buffer("data", 8);
  fill({data.address + 2, 4}, 0x11223344);
  const Fault fault = expectFault("misaligned", "vkCmdFillMemoryKHR");
  EXPECT_EQ(fault["alignment"], "4");
  EXPECT_THAT(fault["text"], HasSubstr("is not a multiple of 4, as the command requires"));
  copy({data.address + 3, 1}, {data.address + 7, 1});
  EXPECT_EQ(data.read(), (Words{0x33440000, 0x33001122}));
}

TEST_F(AddressTransfer, CopiesRowsToAnImageAndBack) {
  const Image image = zeros({2, 2, 1});
  const Buffer from = buffer("from", Words{9, 1, 2, 9, 3, 4});
  copyTexels(SCORIA_COMMAND(vkCmdCopyMemoryToImageKHR), image, {from.address + 4, 20}, 3);
  const Buffer to = buffer("to", 20);
  copyTexels(SCORIA_COMMAND(vkCmdCopyImageToMemoryKHR), image, {to.address + 4, 12}, 0);
  expectFault("out-of-bounds", "vkCmdCopyImageToMemoryKHR");
  EXPECT_EQ(to.read(), Words(5));
  copyTexels(SCORIA_COMMAND(vkCmdCopyImageToMemoryKHR), image, {to.address + 4, 16}, 0);
  EXPECT_EQ(to.read(), (Words{0, 1, 2, 3, 4}));
}

TEST_F(AddressTransfer, CopiesTheResultsOfQueries) {
  const VkQueryPoolCreateInfo info{
      .sType = VK_STRUCTURE_TYPE_QUERY_POOL_CREATE_INFO, .queryType = VK_QUERY_TYPE_OCCLUSION, .queryCount = 2};
  VkQueryPool pool = VK_NULL_HANDLE;
  check(vkCreateQueryPool(device(), &info, nullptr, &pool));
  const Buffer results = buffer("results", Words(6, 7));
  gpu().submit([&](VkCommandBuffer commands) {
    vkCmdResetQueryPool(commands, pool, 0, 2);
    vkCmdBeginQuery(commands, pool, 1, 0);
    vkCmdEndQuery(commands, pool, 1);
    const VkStridedDeviceAddressRangeKHR range{results.address + 4, 20, 12};
    SCORIA_COMMAND(vkCmdCopyQueryPoolResultsToMemoryKHR)(commands, pool, 0, 2, &range, 0,
                                                         VK_QUERY_RESULT_WITH_AVAILABILITY_BIT);
  });
  vkDestroyQueryPool(device(), pool, nullptr);
  EXPECT_EQ(results.read(), (Words{7, 7, 0, 7, 0, 1}));
}

TEST_F(AddressTransfer, ABadIndirectCopyIsDroppedAndTheOthersAreMade) {
  const Buffer from = buffer("from", Words{1, 2, 3});
  const Buffer to = buffer("to", 16);
  copyIndirectly({{from.address + 8, to.address, 4},
                  {from.address, to.address + 12, 8},
                  {0, 0, 0},
                  {from.address, to.address + 4, 8}},
                 4);
  EXPECT_EQ(expectFault("out-of-bounds", "vkCmdCopyMemoryIndirectKHR").buffer, "to");
  EXPECT_EQ(to.read(), (Words{3, 1, 2, 0}));
}

TEST_F(AddressTransfer, IndirectCopiesEndWithTheirParameters) {
  const Buffer data = buffer("data", Words{1, 0});
  copyIndirectly({{data.address, data.address + 4, 4}}, UINT32_MAX);
  EXPECT_EQ(expectFault("out-of-bounds", "vkCmdCopyMemoryIndirectKHR").buffer, "copies");
  EXPECT_EQ(data.read(), (Words{1, 1}));
}

TEST_F(AddressTransfer, AnIndirectCopyTakesTheSlicesOfAVolumeAsLayers) {
  const Image volume = zeros({2, 1, 3}, VK_IMAGE_VIEW_TYPE_3D);
  const VkImageSubresourceLayers lastTwo{VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, VK_REMAINING_ARRAY_LAYERS};
  copyIndirectly(volume, {{buffer("from", Words{5, 6}).address, 0, 0, lastTwo, {1, 0, 0}, {1, 1, 1}}});
  EXPECT_EQ(gpu().download(volume, 24).read(), (Words{0, 0, 0, 5, 0, 6}));
}

TEST_F(AddressTransfer, AnIndirectRegionOutsideItsImageIsDropped) {
  const Image image = zeros({2, 2, 1});
  gpu().setName(VK_OBJECT_TYPE_IMAGE, image.handle, "atlas");
  const VkDeviceAddress from = buffer("from", Words{5, 6}).address;
  copyIndirectly(image, {{from, 0, 0, kFirstLayer, {1, 0, 0}, {2, 1, 1}},
                         {from, 0, 0, kFirstLayer, {-1, 0, 0}, {2, 1, 1}},
                         {0, 0, 0, kFirstLayer, {}, {0, 1, 1}},
                         {from, 0, 0, kFirstLayer, {0, 1, 0}, {2, 1, 1}}});
  const Fault fault = expectFault("out-of-bounds", "vkCmdCopyMemoryToImageIndirectKHR");
  EXPECT_EQ(fault["image/name"], "atlas");
  EXPECT_EQ(fault["detail"], "a region of 2x1x1 texels at (1, 0, 0), from layer 0, is not inside level 0 of 2x2x1");
  EXPECT_EQ(gpu().download(image, 16).read(), (Words{0, 0, 5, 6}));
}

}  // namespace
}  // namespace scoria::tests
