// Kernels whose time goes on arithmetic.
#include <bit>
#include <cmath>

#include "bench/cases/workload.hpp"

namespace scoria::bench {

// A chain of integer operations, which is as near as a kernel comes to using no memory.
Workload hashing(Gpu& gpu) {
  constexpr uint32_t kCount = 1 << 19;
  constexpr uint32_t kRounds = 100;
  const Buffer hashes = gpu.buffer("output", size_t{kCount} * 4);
  return {R"(layout(local_size_x = 64) in;
             layout(push_constant) uniform Push { Uints hashes; uint rounds; };
             void main() {
               uint a = gl_GlobalInvocationID.x, b = 1;
               for (uint round = 0; round < rounds; ++round) {
                 a = (a ^ a >> 15) * 0x2C1B3C6D + b;
                 b = (b << 7 | b >> 25) ^ a;
               }
               hashes.v[gl_GlobalInvocationID.x] = b;
             })",
          {.groups = {kCount / 64}, .push = {hashes, kRounds}},
          hashes,
          [=](uint32_t i) {
            uint32_t a = i;
            uint32_t b = 1;
            for (uint32_t round = 0; round < kRounds; ++round) {
              a = (a ^ a >> 15) * 0x2C1B3C6D + b;
              b = std::rotl(b, 7) ^ a;
            }
            return hashes.data()[i] == b;
          }};
}

// Elementary functions: a sum of damped waves.
Workload waves(Gpu& gpu) {
  constexpr uint32_t kCount = 1 << 18;
  const Buffer times = randomFloats(gpu, kCount, 0.01F, 0.75F);
  const Buffer heights = gpu.buffer("output", times.sizeBytes);
  return {R"(layout(local_size_x = 64) in;
             layout(push_constant) uniform Push { Floats times; Floats heights; };
             void main() {
               const float t = times.v[gl_GlobalInvocationID.x];
               float sum = 0;
               for (int k = 1; k <= 4; ++k) sum += exp(-k * t) * sin(k * t) + pow(t, 0.3 * k) * cos(k * t) + log(k + t);
               heights.v[gl_GlobalInvocationID.x] = tanh(sum / 8);
             })",
          {.groups = {kCount / 64}, .push = {times, heights}},
          heights,
          [=](uint32_t i) {
            const double t = times.data<float>()[i];
            double sum = 0;
            for (int k = 1; k <= 4; ++k) {
              sum += std::exp(-k * t) * std::sin(k * t) + std::pow(t, 0.3 * k) * std::cos(k * t) + std::log(k + t);
            }
            return isNear(heights, i, std::tanh(sum / 8), 1e-3);
          }};
}

// A loop that lanes leave at different times: the distance to a ball above a floor, inside a dome.
Workload rayMarch(Gpu& gpu) {
  constexpr uint32_t kSide = 512;
  const Buffer depths = gpu.buffer("output", size_t{kSide} * kSide * 4);
  return {R"(layout(local_size_x = 8, local_size_y = 8) in;
             layout(push_constant) uniform Push { Floats depths; uint side; };
             float clearance(vec3 p) { return min(min(distance(p, vec3(0, 0, 3)) - 1, p.y + 1), 9 - length(p)); }
             void main() {
               const uvec2 pixel = gl_GlobalInvocationID.xy;
               const vec3 ray = normalize(vec3(vec2(pixel) / side - 0.5, 0.7));
               float depth = 0;
               for (int i = 0; i < 200; ++i) {
                 const float room = clearance(ray * depth);
                 if (room < 0.001) break;
                 depth += room;
               }
               depths.v[pixel.y * side + pixel.x] = depth;
             })",
          {.groups = {kSide / 8, kSide / 8}, .push = {depths, kSide}},
          depths,
          // Where a grazing ray stops depends on rounding, so this asks only that it is on a surface.
          [=](uint32_t i) {
            const uint32_t row = i / kSide;
            const double x = static_cast<double>(i % kSide) / kSide - 0.5;
            const double y = static_cast<double>(row) / kSide - 0.5;
            const double depth = depths.data<float>()[i];
            const double scale = depth / std::hypot(x, y, 0.7);
            const double toBall = std::hypot(x * scale, y * scale, 0.7 * scale - 3) - 1;
            return std::abs(std::fmin(std::fmin(toBall, y * scale + 1), 9 - depth)) < 0.002;
          }};
}

// A matrix of 4-bit weights times a vector, as in a language model.
Workload quantisedProduct(Gpu& gpu) {
  constexpr uint32_t kRows = 2048;
  constexpr uint32_t kWords = 512;
  const Buffer weights = randomWords(gpu, kRows * kWords, uint64_t{1} << 32);
  const Buffer vector = randomFloats(gpu, 8 * kWords, -1, 1);
  const Buffer products = gpu.buffer("output", size_t{kRows} * 4);
  return {R"(layout(local_size_x = 32) in;
             layout(push_constant) uniform Push { Uints weights; Vec4s vector; Floats products; uint words; };
             shared float sums[32];
             void main() {
               const uint me = gl_LocalInvocationID.x;
               float sum = 0;
               for (uint i = me; i < words; i += 32) {
                 const uvec4 nibbles = uvec4(weights.v[gl_WorkGroupID.x * words + i]) >> uvec4(0, 4, 8, 12);
                 sum += dot(vec4(nibbles & 15) - 8, vector.v[2 * i]) + dot(vec4(nibbles >> 16 & 15) - 8, vector.v[2 * i + 1]);
               }
               sums[me] = sum;
               for (uint gap = 16; gap > 0; gap /= 2) {
                 barrier();
                 if (me < gap) sums[me] += sums[me + gap];
               }
               if (me == 0) products.v[gl_WorkGroupID.x] = sums[0];
             })",
          {.groups = {kRows}, .push = {weights, vector, products, kWords}},
          products,
          [=](uint32_t row) {
            const uint32_t* words = weights.data() + size_t{row} * kWords;
            const float* factors = vector.data<float>();
            double sum = 0;
            for (uint32_t i = 0; i < 8 * kWords; ++i) sum += ((words[i / 8] >> i % 8 * 4 & 15) - 8.0) * factors[i];
            return isNear(products, row, sum, 1e-3);
          }};
}

Workload longShader(Gpu& gpu, uint32_t stages) {
  const Buffer table = randomWords(gpu, 256, 1 << 30);
  const Buffer results = gpu.buffer("output", size_t{64} * 4);
  std::string source = R"(layout(local_size_x = 64) in;
                          layout(push_constant) uniform Push { Uints table; Uints results; };
                          void main() {
                            uint x = gl_LocalInvocationIndex;)";
  for (uint32_t stage = 0; stage < stages; ++stage) {
    source += "if (x % 3 == 0) x += table.v[x >> 8 & 255]; else x = x * 5 + " + std::to_string(stage) + ";\n";
    source += "for (uint n = x & 3; n > 0; --n) x ^= x >> n;\n";
  }
  return {source + "results.v[gl_LocalInvocationIndex] = x; }", {.push = {table, results}}, results, [=](uint32_t i) {
            uint32_t x = i;
            for (uint32_t stage = 0; stage < stages; ++stage) {
              x = x % 3 == 0 ? x + table.data()[x >> 8 & 255] : x * 5 + stage;
              for (uint32_t n = x & 3; n > 0; --n) x ^= x >> n;
            }
            return results.data()[i] == x;
          }};
}

}  // namespace scoria::bench
