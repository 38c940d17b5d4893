// Compute shaders as an engine has them: many samples, many calls, and many specialisations of one module.
#include <algorithm>
#include <array>
#include <cmath>
#include <list>

#include "bench/cases/workload.hpp"
#include "bench/meters.hpp"

namespace scoria::bench {
namespace {

constexpr uint32_t kLights = 24;

// The light that reaches a point of a flat floor from light `k`, as the shader's `shade` has it.
double lightAt(double x, double y, uint32_t k) {
  const std::array toLight{std::sin(k * 1.0) - x, std::cos(k * 2.0) - y, 1 + k / 8.0};
  const double distance = std::hypot(toLight[0], toLight[1], toLight[2]);
  const double facing = toLight[2] / distance;
  const double half = (facing + 1) / std::sqrt(2 + 2 * facing);
  const double alpha = std::pow(0.4 + k / 64.0, 2);
  const double spread = half * half * (alpha - 1) + 1;
  const double visibility = 1 / (facing + std::sqrt(alpha + (1 - alpha) * facing * facing));
  const double fresnel = 0.04 + 0.96 * std::pow(1 - half, 5);
  const double specular = alpha / (spread * spread) * visibility * fresnel;
  return (specular + 1 - fresnel) * facing / (1 + distance * distance);
}

constexpr const char* kUberShader = R"(
    layout(local_size_x = 64) in;
    layout(constant_id = 0) const uint features = 0;
    layout(push_constant) uniform Push { Uints values; };
    uint stir(uint x, uint feature) {
      if ((features >> feature & 1) == 0) return x + feature;
      for (uint round = 0; round <= (x & 3); ++round) x = (x ^ x >> 13) * 0x2C1B3C6D + feature;
      return x;
    }
    void main() {
      uint x = values.v[gl_GlobalInvocationID.x];
      x = stir(stir(stir(x, 0), 1), 2);
      x = stir(stir(stir(x, 3), 4), 5);
      values.v[gl_GlobalInvocationID.x] = x;
    })";

uint32_t stirred(uint32_t x, uint32_t features) {
  for (uint32_t feature = 0; feature < 6; ++feature) {
    if ((features >> feature & 1) == 0) {
      x += feature;
      continue;
    }
    for (uint32_t round = 0; round <= (x & 3); ++round) x = (x ^ x >> 13) * 0x2C1B3C6D + feature;
  }
  return x;
}

}  // namespace

// A blur of 49 filtered taps, each written out, as generated shaders have them.
Workload manySamples(Gpu& gpu) {
  constexpr uint32_t kSide = 512;
  constexpr int kReach = 3;
  const Buffer texels = randomWords(gpu, kSide * kSide, uint64_t{1} << 32);
  const tests::Image image = gpu.image({.format = VK_FORMAT_R8G8B8A8_UNORM, .extent = {kSide, kSide, 1}});
  gpu.upload(image, texels, image.wholeLevel(0));
  VkSampler linear = gpu.sampler({.magFilter = VK_FILTER_LINEAR, .minFilter = VK_FILTER_LINEAR});
  const Buffer blurred = gpu.buffer("output", texels.sizeBytes);
  std::string source = R"(layout(local_size_x = 8, local_size_y = 8) in;
      layout(binding = 0) uniform sampler2D source;
      layout(push_constant) uniform Push { Floats blurred; };
      void main() {
        const vec2 corner = vec2(gl_GlobalInvocationID.xy + 1);
        vec4 sum = vec4(0);)";
  for (int y = -kReach; y <= kReach; ++y) {
    for (int x = -kReach; x <= kReach; ++x) {
      source += "sum += textureLod(source, (corner + 2 * vec2(" + std::to_string(x) + ", " + std::to_string(y) +
                ")) / 512, 0);\n";
    }
  }
  source += "blurred.v[gl_GlobalInvocationID.y * 512 + gl_GlobalInvocationID.x] = dot(sum, vec4(1)) / 49; }";
  return {source,
          {.groups = {kSide / 8, kSide / 8},
           .push = {blurred},
           .bindings = {tests::Binding::ofImages(VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER,
                                                 {{linear, gpu.view(image), VK_IMAGE_LAYOUT_GENERAL}})}},
          blurred,
          [=](uint32_t i) {
            double sum = 0;
            for (int y = -2 * kReach; y <= 2 * kReach + 1; ++y) {
              for (int x = -2 * kReach; x <= 2 * kReach + 1; ++x) {
                const uint32_t texel = (i / kSide + y) % kSide * kSide + (i + x) % kSide;
                for (uint32_t channel = 0; channel < 4; ++channel) sum += texels.data<uint8_t>()[4 * texel + channel];
              }
            }
            return isNear(blurred, i, sum / (255 * 4 * 49), 0.01);  // a driver may filter in 8 bits
          }};
}

// Deferred lighting, with a call for each light to a function that calls four more.
Workload manyCalls(Gpu& gpu) {
  constexpr uint32_t kSide = 512;
  const Buffer lit = gpu.buffer("output", size_t{kSide} * kSide * 4);
  std::vector<float> lights;
  std::string source = R"(layout(local_size_x = 8, local_size_y = 8) in;
      layout(push_constant) uniform Push { Floats lit; Vec4s lights; };
      struct Surface { vec3 position, normal, toEye; };
      float distribution(float half_, float alpha) {
        const float spread = half_ * half_ * (alpha - 1) + 1;
        return alpha / (spread * spread);
      }
      float visibility(float facing, float alpha) { return 1 / (facing + sqrt(alpha + (1 - alpha) * facing * facing)); }
      float fresnel(float half_) { return 0.04 + 0.96 * pow(max(1 - half_, 1e-6), 5); }
      float attenuation(vec3 toLight) { return 1 / (1 + dot(toLight, toLight)); }
      void shade(Surface surface, vec4 light, inout float sum) {
        const vec3 toLight = light.xyz - surface.position;
        const float facing = dot(normalize(toLight), surface.normal);
        if (facing <= 0) return;
        const float half_ = dot(normalize(normalize(toLight) + surface.toEye), surface.normal);
        const float alpha = light.w * light.w;
        const float specular = distribution(half_, alpha) * visibility(facing, alpha) * fresnel(half_);
        sum += (specular + 1 - fresnel(half_)) * facing * attenuation(toLight);
      }
      void main() {
        const Surface surface = Surface(vec3(vec2(gl_GlobalInvocationID.xy) / 512, 0), vec3(0, 0, 1), vec3(0, 0, 1));
        float sum = 0;)";
  for (uint32_t k = 0; k < kLights; ++k) {
    const auto number = static_cast<float>(k);
    lights.insert(lights.end(), {std::sin(number), std::cos(2 * number), 1 + number / 8, 0.4F + number / 64});
    source += "shade(surface, lights.v[" + std::to_string(k) + "], sum);\n";
  }
  source += "lit.v[gl_GlobalInvocationID.y * 512 + gl_GlobalInvocationID.x] = sum; }";
  return {
      source, {.groups = {kSide / 8, kSide / 8}, .push = {lit, gpu.buffer("lights", lights)}}, lit, [=](uint32_t i) {
        const uint32_t row = i / kSide;
        double sum = 0;
        for (uint32_t k = 0; k < kLights; ++k) sum += lightAt(i % kSide / 512.0, row / 512.0, k);
        return isNear(lit, i, sum, 1e-3);
      }};
}

// An engine makes pipelines for what a scene might need, and uses a few of them for a short while.
Figures measureManyPipelines(const tests::GpuOptions& options) {
  constexpr uint32_t kPipelines = 64;
  constexpr uint32_t kUsedEvery = 3;
  constexpr uint32_t kCount = 1 << 14;
  Gpu gpu(options);
  runTinyShader(gpu);
  const tests::Spirv module = tests::glsl(kUberShader);
  const Buffer values = randomWords(gpu, kCount, uint64_t{1} << 32);
  std::vector<uint32_t> expected = values.read();
  std::list<tests::Kernel> kernels;
  const double totalMs = millisecondsOf([&] {
    for (uint32_t features = 0; features < kPipelines; ++features) {
      kernels.emplace_back(gpu, module,
                           tests::Launch{.groups = {kCount / 64}, .push = {values}, .constants = {{0, features}}});
    }
    tests::check(gpu.submit([&](VkCommandBuffer commands) {
      for (uint32_t features = 0; features < kPipelines; features += kUsedEvery) {
        std::next(kernels.begin(), features)->dispatch(commands);
        tests::fullBarrier(commands);
      }
    }));
  });
  for (uint32_t& value : expected) {
    for (uint32_t features = 0; features < kPipelines; features += kUsedEvery) value = stirred(value, features);
  }
  if (values.read() != expected) throw std::runtime_error("wrong answer");
  return {{kRunMs, totalMs}};
}

}  // namespace scoria::bench
