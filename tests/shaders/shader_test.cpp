#include "tests/shaders/shader_test.hpp"

#include <algorithm>

namespace scoria::tests {
namespace {

std::map<std::string, Gpu>& devicesByTarget() {
  static std::map<std::string, Gpu> devices;
  return devices;
}

}  // namespace

std::ostream& operator<<(std::ostream& out, const Target& target) {
  std::string name = target.cpu;
  std::ranges::replace(name, '-', '_');
  return out << name << (target.subgroupSize == 0 ? "" : "_size" + std::to_string(target.subgroupSize));
}

std::vector<Target> eachCpuLevel() {
  if (!testingThisBuild()) return {{"native"}};
  std::vector<Target> targets;
  for (const std::string& cpu : hostCpuLevels()) targets.push_back({cpu});
  return targets;
}

std::vector<Target> eachSubgroupSize() {
  if (!testingThisBuild()) return {{"native"}};
  std::vector<Target> targets;
  const std::vector<std::string> levels = hostCpuLevels();
  for (const std::string& cpu : levels) {
    const Words sizes = cpu == levels.back() ? Words{4, 8, 16, 32, 64} : Words{0, 32};
    for (const uint32_t size : sizes) targets.push_back({cpu, size});
  }
  return targets;
}

Words tabulate(uint32_t count, const std::function<uint32_t(uint32_t)>& element) {
  Words values(count);
  for (uint32_t i = 0; i < count; ++i) values[i] = element(i);
  return values;
}

Words iota(uint32_t count) { return tabulate(count, std::identity()); }

void ShaderTest::TearDownTestSuite() {
  for (auto& [target, device] : devicesByTarget()) {
    device.close();
    expectNothingReported(device);
  }
  devicesByTarget().clear();
}

Gpu& ShaderTest::gpu() {
  const Target& target = GetParam();
  options.settings["SCORIA_CPU"] = target.cpu;
  options.settings["SCORIA_SUBGROUP_SIZE"] = target.subgroupSize != 0 ? std::to_string(target.subgroupSize) : "native";
  return devicesByTarget().try_emplace(testing::PrintToString(target), options).first->second;
}

uint32_t ShaderTest::subgroupSize() {
  VkPhysicalDeviceSubgroupProperties subgroup{.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SUBGROUP_PROPERTIES};
  VkPhysicalDeviceProperties2 properties{.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, .pNext = &subgroup};
  vkGetPhysicalDeviceProperties2(gpu().physicalDevice(), &properties);
  return subgroup.subgroupSize;
}

Words ShaderTest::evaluate(const std::string& source, const Words& inputs) {
  const Spirv module = glsl("layout(local_size_x = " + std::to_string(inputs.size()) + ") in;" + source + R"(
      layout(push_constant) uniform Push { Uints data; };
      void main() {
        const uint result = f(data.v[gl_LocalInvocationIndex]);
        data.v[gl_LocalInvocationIndex] = result;
      })");
  const Buffer plain = buffer("plain", inputs);
  const Buffer optimised = buffer("optimised", inputs);
  run(module, {.push = {plain}});
  run(optimise(module), {.push = {optimised}});
  EXPECT_EQ(optimised.read(), plain.read()) << "spirv-opt changed the result";
  return plain.read();
}

}  // namespace scoria::tests
