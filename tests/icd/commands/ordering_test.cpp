// What orders the commands that take addresses, for the race check: barriers on ranges of memory, and the stage in
// which an indirect copy reads its parameters.
#include "tests/icd/commands/command_test.hpp"

namespace scoria::tests {
namespace {

class AddressOrdering : public NewCommandTest {
 protected:
  AddressOrdering() { options.settings["SCORIA_CHECKS"] = "all"; }

  // Writes the parameters of a copy, lays a barrier over `coveredBytes` of them, and makes the copy.
  void copyAfterBarrier(VkPipelineStageFlags2 stage, VkDeviceSize coveredBytes) {
    const Buffer data = buffer("data", Words{1, 0});
    const VkCopyMemoryIndirectCommandKHR copy{data.address, data.address + 4, 4};
    const Buffer parameters = buffer("parameters", sizeof(copy));
    const VkDeviceAddressRangeKHR all = rangeOf(parameters);
    const VkMemoryRangeBarrierKHR barrier{.sType = VK_STRUCTURE_TYPE_MEMORY_RANGE_BARRIER_KHR,
                                          .srcStageMask = VK_PIPELINE_STAGE_2_ALL_TRANSFER_BIT,
                                          .srcAccessMask = VK_ACCESS_2_TRANSFER_WRITE_BIT,
                                          .dstStageMask = stage,
                                          .dstAccessMask = VK_ACCESS_2_INDIRECT_COMMAND_READ_BIT,
                                          .addressRange = {all.address, coveredBytes}};
    const VkMemoryRangeBarriersInfoKHR ranges{VK_STRUCTURE_TYPE_MEMORY_RANGE_BARRIERS_INFO_KHR, nullptr, 1, &barrier};
    const VkDependencyInfo dependency{VK_STRUCTURE_TYPE_DEPENDENCY_INFO, &ranges};
    const VkCopyMemoryIndirectInfoKHR info{.sType = VK_STRUCTURE_TYPE_COPY_MEMORY_INDIRECT_INFO_KHR,
                                           .copyCount = 1,
                                           .copyAddressRange = rangeOf(parameters, sizeof(copy))};
    gpu().submit([&](VkCommandBuffer commands) {
      SCORIA_COMMAND(vkCmdUpdateMemoryKHR)(commands, &all, 0, sizeof(copy), &copy);
      vkCmdPipelineBarrier2(commands, &dependency);
      SCORIA_COMMAND(vkCmdCopyMemoryIndirectKHR)(commands, &info);
    });
    EXPECT_EQ(data.read(), (Words{1, 1}));
  }
};

TEST_F(AddressOrdering, ABarrierOverTheParametersIsEnough) {
  copyAfterBarrier(VK_PIPELINE_STAGE_2_COPY_INDIRECT_BIT_KHR, sizeof(VkCopyMemoryIndirectCommandKHR));
  EXPECT_THAT(takeFaults(), testing::IsEmpty());
}

TEST_F(AddressOrdering, ABarrierOverPartOfThemIsNot) {
  copyAfterBarrier(VK_PIPELINE_STAGE_2_COPY_INDIRECT_BIT_KHR, 16);
  EXPECT_EQ(expectFault("data-race", "vkCmdCopyMemoryIndirectKHR").buffer, "parameters");
}

TEST_F(AddressOrdering, TheStageOfIndirectDrawsIsNotThatOfIndirectCopies) {
  copyAfterBarrier(VK_PIPELINE_STAGE_2_DRAW_INDIRECT_BIT, sizeof(VkCopyMemoryIndirectCommandKHR));
  EXPECT_EQ(expectFault("data-race", "vkCmdCopyMemoryIndirectKHR").buffer, "parameters");
}

}  // namespace
}  // namespace scoria::tests
