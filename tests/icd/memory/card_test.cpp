// SCORIA_DEVICE=discrete and SCORIA_ADDRESSES=awkward.
#include <array>
#include <cstring>

#include "tests/icd/memory/memory_test.hpp"

namespace scoria::tests {
namespace {

class Discrete : public MemoryTest {
 protected:
  static constexpr uint32_t kUnmappableType = 1;
  static constexpr uint32_t kNonCoherentType = 2;

  Discrete() { options.settings["SCORIA_DEVICE"] = "discrete"; }

  Buffer nonCoherent(uint64_t sizeBytes) {
    return bound(create("cached", sizeBytes, 0), allocate(sizeBytes, kNonCoherentType));
  }

  void sync(PFN_vkFlushMappedMemoryRanges call, const Buffer& part, uint64_t offsetBytes = 0,
            uint64_t sizeBytes = VK_WHOLE_SIZE) {
    const VkMappedMemoryRange range{VK_STRUCTURE_TYPE_MAPPED_MEMORY_RANGE, nullptr, part.memory, offsetBytes,
                                    sizeBytes};
    check(call(device(), 1, &range));
  }
};

TEST_F(Discrete, HasACardsTypeMemoryAndAlignments) {
  options.validate = false;
  VkPhysicalDeviceProperties properties{};
  vkGetPhysicalDeviceProperties(gpu().physicalDevice(), &properties);
  EXPECT_EQ(properties.deviceType, VK_PHYSICAL_DEVICE_TYPE_DISCRETE_GPU);
  EXPECT_EQ(properties.limits.minUniformBufferOffsetAlignment, 256U);
  VkMemoryRequirements needs{};
  vkGetBufferMemoryRequirements(device(), create("small", 100, 0).handle, &needs);
  EXPECT_EQ(std::pair(needs.size, needs.alignment), std::pair(uint64_t{256}, uint64_t{256}));
  EXPECT_THAT(refusal([&] { allocate(256, kUnmappableType); }), HasSubstr("its type is not host-visible"));
}

TEST_F(Discrete, DeviceSeesOnlyWhatWasFlushed) {
  const Buffer input = nonCoherent(1024);
  const Buffer out = buffer("out", 256);
  std::fill_n(input.data(), 256, 5);
  sync(vkFlushMappedMemoryRanges, input, 0, 256);
  run(kCopyAll, {.push = {input, out, 0U}});
  EXPECT_THAT(out.read(), Each(5));
  EXPECT_THAT(takeFaults(), IsEmpty());

  run(kCopyAll, {.push = {input, out, 32U}});
  EXPECT_EQ(out.read(), repeated({{32, 5}, {32, 0}}));
  const Fault fault = onlyFault();
  EXPECT_EQ(fault.kind, "data-race");
  EXPECT_EQ(fault.buffer, "cached");
  EXPECT_THAT(fault["detail"], HasSubstr("the host wrote 768 bytes at offset 256 of non-coherent memory"));

  copy(input, out, {512, 0, 256});
  EXPECT_THAT(onlyFault()["detail"], HasSubstr("512 bytes at offset 512"));
  EXPECT_THAT(out.read(), Each(0));
}

TEST_F(Discrete, HostSeesOnlyWhatWasInvalidated) {
  const Buffer result = nonCoherent(1024);
  run(kStoreAll, {.push = {result.address + 256}});
  EXPECT_NE(result.data()[64], 7U);
  vkUnmapMemory(device(), result.memory);
  const Fault fault = onlyFault();
  EXPECT_EQ(fault["command"] + " " + fault.buffer, "host cached");
  EXPECT_THAT(fault["detail"], HasSubstr("the device wrote 256 bytes at offset 256 of non-coherent memory"));
}

TEST_F(Discrete, ResultsThatAreNeverReadNeedNoInvalidate) {
  const Buffer all = nonCoherent(1 << 16);
  std::fill_n(all.data() + 2048, 4, 3);
  sync(vkFlushMappedMemoryRanges, all);
  for (const uint64_t offsetBytes : {0, 256, 4096, 4096}) run(kStoreAll, {.push = {all.address + offsetBytes}});
  sync(vkInvalidateMappedMemoryRanges, all, 256, 256);
  EXPECT_EQ((Words{all.data()[64], all.data()[2048], all.data()[4000]}), (Words{7, 3, 0}));
}

TEST_F(Discrete, FlushCarriesWhatTheHostWroteAndNothingElse) {
  options.settings["SCORIA_CHECKS"] = "all";
  const Buffer data = nonCoherent(512);
  std::memset(data.mapping, 0, 512);
  sync(vkFlushMappedMemoryRanges, data);
  run(withArguments("void main() { a.v[gl_GlobalInvocationID.x] += 7; }"), {.groups = {2}, .push = {data}});
  std::memset(data.mapping, 0, 256);  // the values that the host last saw there
  sync(vkFlushMappedMemoryRanges, data);
  const Buffer out = buffer("out", 512);
  copy(data, out, {0, 0, 512});
  EXPECT_EQ(out.read(), repeated({{64, 0}, {64, 7}}));
  sync(vkInvalidateMappedMemoryRanges, data);
  EXPECT_EQ(data.read(), out.read());
}

TEST_F(Discrete, PoolRunsOutOfEachTypeAndGetsItBack) {
  options.validate = false;
  const VkDescriptorSetLayoutBinding binding{0, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, 2, VK_SHADER_STAGE_ALL};
  const VkDescriptorSetLayoutCreateInfo described{VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO, nullptr, 0, 1,
                                                  &binding};
  VkDescriptorSetLayout layout = VK_NULL_HANDLE;
  check(vkCreateDescriptorSetLayout(device(), &described, nullptr, &layout));
  const std::array<VkDescriptorPoolSize, 3> sizes{
      {{binding.descriptorType, 3}, {VK_DESCRIPTOR_TYPE_SAMPLER, 9}, {binding.descriptorType, 1}}};
  const VkDescriptorPoolCreateInfo info{VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO,
                                        nullptr,
                                        VK_DESCRIPTOR_POOL_CREATE_FREE_DESCRIPTOR_SET_BIT,
                                        8,
                                        sizes.size(),
                                        sizes.data()};
  VkDescriptorPool pool = VK_NULL_HANDLE;
  check(vkCreateDescriptorPool(device(), &info, nullptr, &pool));

  const std::array layouts{layout, layout, layout};
  std::array<VkDescriptorSet, 3> sets{};
  const auto take = [&](uint32_t count, size_t first = 0) {
    const VkDescriptorSetAllocateInfo request{VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO, nullptr, pool, count,
                                              layouts.data()};
    return vkAllocateDescriptorSets(device(), &request, &sets[first]);
  };
  EXPECT_EQ(take(3), VK_ERROR_OUT_OF_POOL_MEMORY);
  EXPECT_EQ(take(2), VK_SUCCESS);
  EXPECT_EQ(take(1, 2), VK_ERROR_OUT_OF_POOL_MEMORY);
  vkFreeDescriptorSets(device(), pool, 1, sets.data());
  EXPECT_EQ(take(1), VK_SUCCESS);
  vkResetDescriptorPool(device(), pool, 0);
  EXPECT_EQ(take(2), VK_SUCCESS);
  vkDestroyDescriptorPool(device(), pool, nullptr);
  vkDestroyDescriptorSetLayout(device(), layout, nullptr);
}

class Awkward : public MemoryTest {
 protected:
  Awkward() { options.settings["SCORIA_ADDRESSES"] = "awkward"; }
};

TEST_F(Awkward, BuffersAreBarelyAlignedAndCrossFourGibibytes) {
  for (const size_t sizeBytes : {4, 68, 128, 1000, 40 << 20}) {
    const Buffer made = bound(create("any", sizeBytes, 0), allocate(sizeBytes));
    EXPECT_EQ(made.address % 128, 64U) << sizeBytes;
    EXPECT_EQ(made.address >> 32 != (made.address + sizeBytes - 1) >> 32, sizeBytes > 64) << sizeBytes;
  }
}

TEST_F(Awkward, LostCarryIsAFault) {
  const Buffer before = buffer("before", 1024);
  const Buffer data = buffer("data", 1024);
  const auto adding = [](const std::string& carry) {
    return withArguments(
        "void main() { uvec2 p = uvec2(a); uint c; p.x = uaddCarry(p.x, gl_GlobalInvocationID.x * 16, c);" + carry +
        " Uints(p).v[0] = 1; }");
  };
  run(adding("p.y += c;"), {.push = {data}});
  EXPECT_EQ(data.data()[252], 1U);
  EXPECT_THAT(takeFaults(), IsEmpty());

  run(adding(""), {.push = {data}});
  const Fault fault = onlyFault();
  EXPECT_EQ(fault["hint/kind"] + " " + fault["hint/buffer/name"], "lost-carry data");
  EXPECT_THAT(before.read(), Each(0));
}

TEST_F(Awkward, PointerRoundedDownLeavesItsBuffer) {
  const Buffer data = buffer("data", 1024);
  const Buffer pointers = buffer("pointers", std::vector<uint64_t>(64, data.address & ~uint64_t{127}));
  run(kStoreAll, {.push = {data.address & ~uint64_t{127}}});
  EXPECT_EQ(onlyFault()["buffer/offset"], "-64");
  run(R"(layout(local_size_x = 64) in; layout(binding = 0) buffer Pointers { Uints p[]; };
         void main() { p[gl_LocalInvocationIndex].v[0] = 7; })",
      {.bindings = {pointers}});
  EXPECT_EQ(onlyFault().kind, "out-of-bounds");
}

TEST_F(Awkward, ReplayedAddressWinsOverEitherSetting) {
  constexpr VkBufferCreateFlags kFlags = VK_BUFFER_CREATE_DEVICE_ADDRESS_CAPTURE_REPLAY_BIT;
  for (const bool capturesAwkward : {true, false}) {
    VkDeviceAddress captured = 0;
    for (const bool isAwkward : {capturesAwkward, !capturesAwkward}) {
      options.settings["SCORIA_ADDRESSES"] = isAwkward ? "awkward" : "spaced";
      const Buffer data = bound(create("data", 252, kFlags, captured),
                                allocate(256, 0, VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_CAPTURE_REPLAY_BIT));
      if (captured == 0) captured = data.address;
      EXPECT_EQ(data.address, captured);
      run(kStoreAll, {.push = {captured}});
      EXPECT_THAT(data.read(), Each(7));
      EXPECT_EQ(onlyFault()["buffer/offset"], "252");
      closeGpu();
    }
  }
}

}  // namespace
}  // namespace scoria::tests
