// Making pipelines, and the caches that save compiling them.
#include <filesystem>
#include <fstream>
#include <map>

#include "tests/icd/driver/api_test.hpp"

namespace scoria::tests {
namespace {

namespace fs = std::filesystem;
using testing::HasSubstr;

constexpr VkPipelineCreateFlags kOnlyIfCached = VK_PIPELINE_CREATE_FAIL_ON_PIPELINE_COMPILE_REQUIRED_BIT;

class Pipelines : public ApiTest {
 protected:
  // A pipeline that stores `value`.
  VkComputePipelineCreateInfo storing(uint32_t value, VkPipelineCreateFlags flags = 0) {
    return pipelineInfo(shaderModule(glsl("layout(push_constant) uniform Push { Uints result; };"
                                          "void main() { result.v[0] = " +
                                          std::to_string(value) + "; }")),
                        pipelineLayout(), flags);
  }

  // Makes the pipelines in one call and runs each. One that was not made gives zero.
  Words build(const std::vector<VkComputePipelineCreateInfo>& infos, VkPipelineCache cache = VK_NULL_HANDLE) {
    std::vector<VkPipeline> pipelines(infos.size());
    result = vkCreateComputePipelines(device(), cache, infos.size(), infos.data(), nullptr, pipelines.data());
    Words values;
    for (VkPipeline made : pipelines) {
      const Buffer out = buffer("out", 4);
      if (own(made, vkDestroyPipeline) != VK_NULL_HANDLE) {
        gpu().submit([&](VkCommandBuffer commands) {
          vkCmdBindPipeline(commands, kCompute, made);
          vkCmdPushConstants(commands, infos[0].layout, kComputeStage, 0, 8, &out.address);
          vkCmdDispatch(commands, 1, 1, 1);
        });
      }
      values.push_back(out.data()[0]);
    }
    return values;
  }

  VkPipelineCache cacheOf(const std::vector<char>& data = {}) {
    return make(vkCreatePipelineCache, vkDestroyPipelineCache,
                {VK_STRUCTURE_TYPE_PIPELINE_CACHE_CREATE_INFO, nullptr, 0, data.size(), data.data()});
  }

  std::vector<char> dataOf(VkPipelineCache cache) {
    size_t size = 0;
    check(vkGetPipelineCacheData(device(), cache, &size, nullptr));
    std::vector<char> data(size);
    check(vkGetPipelineCacheData(device(), cache, &size, data.data()));
    return data;
  }

  std::vector<fs::path> scratchFiles() const {
    std::vector<fs::path> files;
    for (const auto& entry : fs::recursive_directory_iterator(scratch.path())) {
      if (entry.is_regular_file()) files.push_back(entry.path());
    }
    return files;
  }

  VkResult result = VK_SUCCESS;
  const ScratchFolder scratch;
};

TEST_F(Pipelines, ManyAreMadeInOneCallOnSeveralThreads) {
  options.settings = {{"SCORIA_THREADS", "3"}};
  EXPECT_EQ(build({storing(1), storing(2), storing(3), storing(4), storing(5), storing(2)}, cacheOf()),
            (Words{1, 2, 3, 4, 5, 2}));
}

TEST_F(Pipelines, OneCallBehavesAsIfItWorkedInOrder) {
  options.settings = {{"SCORIA_THREADS", "3"}};
  VkPipelineCache cache = cacheOf();
  const VkComputePipelineCreateInfo last = storing(3, kOnlyIfCached | VK_PIPELINE_CREATE_EARLY_RETURN_ON_FAILURE_BIT);
  EXPECT_EQ(build({storing(1), storing(2), storing(1, kOnlyIfCached), last, storing(4)}, cache),
            (Words{1, 2, 1, 0, 0}));
  EXPECT_EQ(build({storing(4, kOnlyIfCached)}, cache), Words{0});
}

TEST_F(Pipelines, ABadModuleIsNamedAndSparesTheOthers) {
  options.validate = false;
  VkComputePipelineCreateInfo bad = pipelineInfo(shaderModule(Spirv(16, 0x12345678)), pipelineLayout());
  gpu().setName(VK_OBJECT_TYPE_SHADER_MODULE, bad.stage.module, "blur");
  EXPECT_EQ(build({storing(1), bad, storing(3), storing(4, kOnlyIfCached)}), (Words{1, 0, 3, 0}));
  EXPECT_LT(result, 0);
  EXPECT_THAT(takeErrors(), HasSubstr("cannot compile shader \"blur\": "));

  bad.flags = VK_PIPELINE_CREATE_EARLY_RETURN_ON_FAILURE_BIT;
  EXPECT_EQ(build({storing(1), bad, storing(3)}), (Words{1, 0, 0}));
}

TEST_F(Pipelines, SpecialisationConstantsOfEverySizeAtAnyOffset) {
  const std::array<uint8_t, 12> data{0, 3, 0x00, 0x01, 0, 0, 0, 0, 2, 0, 0, 0};
  const std::array<VkSpecializationMapEntry, 4> entries{{{7, 1, 1}, {8, 2, 2}, {9, 4, 8}, {10, 0, 12}}};
  const VkSpecializationInfo constants{4, entries.data(), data.size(), data.data()};
  VkComputePipelineCreateInfo info = pipelineInfo(shaderModule(glsl(R"(
    layout(constant_id = 7) const uint8_t small = uint8_t(0);
    layout(constant_id = 8) const uint16_t middle = 0us;
    layout(constant_id = 9) const uint64_t large = 0ul;
    layout(push_constant) uniform Push { Uints result; };
    void main() { uint64_t wide = large; result.v[0] = uint(small) + uint(middle) + 1000 * uint(wide >> 32); })")),
                                                  pipelineLayout());
  info.stage.pSpecializationInfo = &constants;
  EXPECT_EQ(build({info}), Words{2259});
}

TEST_F(Pipelines, ARequiredSubgroupSizeOverridesTheSetting) {
  options.settings = {{"SCORIA_SUBGROUP_SIZE", "32"}};
  const Buffer out = buffer("out", 4);
  const Spirv module = glsl(R"(
    layout(local_size_x = 64) in;
    layout(push_constant) uniform Push { Uints result; };
    void main() { result.v[0] = subgroupAdd(1u); })");
  for (const uint32_t size : {0, 4, 64}) {
    run(module, {.push = {out}, .subgroupSize = size});
    EXPECT_EQ(out.data()[0], size == 0 ? 32 : size);
  }
}

TEST_F(Pipelines, RobustnessCanBeAskedOfOnePipeline) {
  VkPhysicalDevicePipelineRobustnessFeaturesEXT features{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PIPELINE_ROBUSTNESS_FEATURES_EXT, nullptr, VK_TRUE};
  options.extensions = {VK_EXT_PIPELINE_ROBUSTNESS_EXTENSION_NAME};
  options.extensionFeatures = &features;
  const Spirv overrun = glsl("layout(binding = 0) buffer B { uint v[]; }; void main() { v[0] = v[9]; }");
  const Kernel plain(gpu(), overrun, {.bindings = {buffer("data", 16)}});
  const VkPipelineRobustnessCreateInfoEXT robust{
      .sType = VK_STRUCTURE_TYPE_PIPELINE_ROBUSTNESS_CREATE_INFO_EXT,
      .storageBuffers = VK_PIPELINE_ROBUSTNESS_BUFFER_BEHAVIOR_ROBUST_BUFFER_ACCESS_EXT};
  VkComputePipelineCreateInfo info = pipelineInfo(shaderModule(overrun), plain.layout());
  info.pNext = &robust;
  VkPipeline forgiving = VK_NULL_HANDLE;
  check(vkCreateComputePipelines(device(), VK_NULL_HANDLE, 1, &info, nullptr, &forgiving));
  gpu().submit([&](VkCommandBuffer commands) {
    plain.bind(commands);
    vkCmdBindPipeline(commands, kCompute, own(forgiving, vkDestroyPipeline));
    vkCmdDispatch(commands, 1, 1, 1);
  });
  EXPECT_EQ(takeFaults().size(), 0U);
  plain.run();
  EXPECT_EQ(takeFaults().size(), 1U);
}

TEST_F(Pipelines, CacheDataCarriesMachineCodeToAnotherDevice) {
  const std::array caches{cacheOf(), cacheOf()};
  build({storing(1)}, caches[0]);
  build({storing(2)}, caches[1]);
  check(vkMergePipelineCaches(device(), caches[0], 1, &caches[1]));
  const std::vector<char> data = dataOf(caches[0]);

  restart();
  VkPipelineCreationFeedback feedback{};
  const VkPipelineCreationFeedbackCreateInfo request{VK_STRUCTURE_TYPE_PIPELINE_CREATION_FEEDBACK_CREATE_INFO, nullptr,
                                                     &feedback};
  VkComputePipelineCreateInfo watched = storing(2, kOnlyIfCached);
  watched.pNext = &request;
  EXPECT_EQ(build({storing(1, kOnlyIfCached), watched, storing(3, kOnlyIfCached)}, cacheOf(data)), (Words{1, 2, 0}));
  EXPECT_EQ(result, VK_PIPELINE_COMPILE_REQUIRED);
  EXPECT_EQ(feedback.flags,
            VK_PIPELINE_CREATION_FEEDBACK_VALID_BIT | VK_PIPELINE_CREATION_FEEDBACK_APPLICATION_PIPELINE_CACHE_HIT_BIT);

  // Code without checks must never stand in for code with them, nor the reverse.
  restart();
  options.settings = {{"SCORIA_CHECKS", "off"}};
  EXPECT_EQ(build({storing(1, kOnlyIfCached)}, cacheOf(data)), Words{0});
}

TEST_F(Pipelines, DamagedCacheDataIsMadeAgain) {
  VkPipelineCache cache = cacheOf();
  build({storing(1)}, cache);
  const std::vector<char> data = dataOf(cache);
  for (const size_t at :
       {size_t{20}, size_t{40}, size_t{64}, size_t{71}, size_t{72}, data.size() / 2, data.size() - 1}) {
    restart();
    std::vector<char> damaged = data;
    damaged[at] ^= 0x10;
    cache = cacheOf(damaged);
    EXPECT_EQ(build({storing(1)}, cache), Words{1}) << "byte " << at;
    const std::vector<char> mended = dataOf(cache);
    EXPECT_GE(mended.size(), data.size()) << "byte " << at;
    restart();
    EXPECT_EQ(build({storing(1, kOnlyIfCached)}, cacheOf(mended)), Words{1}) << "byte " << at;
  }
}

TEST_F(Pipelines, CacheDataIsCutAtAWholeEntry) {
  VkPipelineCache cache = cacheOf();
  build({storing(1), storing(2)}, cache);
  std::vector<char> data = dataOf(cache);
  size_t size = data.size() - 1;
  EXPECT_EQ(vkGetPipelineCacheData(device(), cache, &size, data.data()), VK_INCOMPLETE);
  data.resize(size);
  size = 31;
  std::vector<char> tooSmall(size);
  EXPECT_EQ(vkGetPipelineCacheData(device(), cache, &size, tooSmall.data()), VK_INCOMPLETE);
  EXPECT_EQ(size, 0U);

  restart();
  cache = cacheOf(data);
  EXPECT_EQ(dataOf(cache), data);
  EXPECT_THAT(build({storing(1, kOnlyIfCached), storing(2, kOnlyIfCached)}, cache),
              testing::AnyOf(Words{1, 0}, Words{0, 2}, Words{1, 2}));
}

TEST_F(Pipelines, TheDiskCacheServesLaterDevicesAndMendsItself) {
  options.settings = {{"SCORIA_CACHE", scratch.path()}};
  EXPECT_EQ(build({storing(1, kOnlyIfCached)}), Words{0});
  build({storing(1)});
  restart();
  EXPECT_EQ(build({storing(1, kOnlyIfCached)}), Words{1});

  restart();
  std::map<fs::path, uintmax_t> sizes;
  for (const fs::path& entry : scratchFiles()) fs::resize_file(entry, (sizes[entry] = fs::file_size(entry)) - 1);
  EXPECT_EQ(build({storing(1, kOnlyIfCached)}), Words{0});
  EXPECT_EQ(build({storing(1)}), Words{1});
  EXPECT_EQ(scratchFiles().size(), sizes.size());
  for (const auto& [entry, sizeBytes] : sizes) EXPECT_EQ(fs::file_size(entry), sizeBytes);
}

TEST_F(Pipelines, ModulesThatDifferInNamesShareCodeAndKeepTheirOwnLocations) {
  options.settings = {{"SCORIA_CACHE", scratch.path()}};
  const auto faultOf = [&](const std::string& name) {
    restart();
    run(assemble(R"(OpCapability Shader
                    OpCapability Int64
                    OpCapability PhysicalStorageBufferAddresses
                    OpMemoryModel PhysicalStorageBuffer64 GLSL450
                    OpEntryPoint GLCompute %main "main"
                    OpExecutionMode %main LocalSize 1 1 1
                    OpName %target ")" +
                 name + R"("
                    %void = OpTypeVoid
                    %signature = OpTypeFunction %void
                    %ulong = OpTypeInt 64 0
                    %Address = OpTypePointer PhysicalStorageBuffer %ulong
                    %zero = OpConstant %ulong 0
                    %main = OpFunction %void None %signature
                    %entry = OpLabel
                    %target = OpConvertUToPtr %Address %zero
                    OpStore %target %zero Aligned 8
                    OpReturn
                    OpFunctionEnd)"),
        {});
    return takeFaults().at(0)["shader/instruction"];
  };
  EXPECT_THAT(faultOf("brief"), HasSubstr("OpStore %brief "));
  const size_t files = scratchFiles().size();
  EXPECT_THAT(faultOf("a_name_of_many_more_words"), HasSubstr("OpStore %a_name_of_many_more_words "));
  EXPECT_EQ(scratchFiles().size(), files + 1);  // only its synopsis
}

TEST_F(Pipelines, AnUnusableCacheFolderIsHarmless) {
  options.settings = {{"SCORIA_CACHE", "/dev/null/cache"}};
  EXPECT_EQ(build({storing(1)}), Words{1});
  EXPECT_EQ(takeErrors(), "");
}

TEST_F(Pipelines, ADumpIsWrittenEvenWhenTheCodeIsCached) {
  options.settings = {{"SCORIA_DUMP", scratch.path() + "/a/b"}};
  VkPipelineCache cache = cacheOf();
  build({storing(31337)}, cache);
  const std::vector<char> data = dataOf(cache);
  restart();
  fs::remove_all(scratch.path() + "/a");
  build({storing(31337)}, cacheOf(data));
  int stagesWithTheValue = 0;
  for (const fs::path& stage : scratchFiles()) {
    std::string text;
    std::getline(std::ifstream(stage), text, '\0');
    stagesWithTheValue += text.find("31337") != std::string::npos ? 1 : 0;
  }
  EXPECT_GE(stagesWithTheValue, 3);
}

}  // namespace
}  // namespace scoria::tests
