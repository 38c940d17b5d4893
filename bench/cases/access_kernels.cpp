// Kernels whose time goes on memory, each with a different pattern of addresses across lanes.
#include <algorithm>
#include <cmath>

#include "bench/cases/workload.hpp"

namespace scoria::bench {

// Contiguous, through descriptors, with a last workgroup that may be partly idle.
Workload stream(Gpu& gpu, uint32_t count) {
  const Buffer from = randomFloats(gpu, count, -1, 1);
  const Buffer to = gpu.buffer("output", from.sizeBytes);
  return {R"(layout(local_size_x = 512) in;
             layout(binding = 0) readonly buffer From { float from[]; };
             layout(binding = 1) writeonly buffer To { float to[]; };
             void main() {
               const uint i = gl_GlobalInvocationID.x;
               if (i < to.length()) to[i] = max(from[i], from[i] * 0.1);
             })",
          {.groups = {(count + 511) / 512}, .bindings = {from, to}},
          to,
          [=](uint32_t i) { return isNear(to, i, std::max(from.data<float>()[i], from.data<float>()[i] * 0.1F)); }};
}

// A small stride: one number from each structure of three.
Workload interleaved(Gpu& gpu) {
  constexpr uint32_t kPixels = 1 << 21;
  const Buffer colours = randomFloats(gpu, 3 * kPixels, 0, 1);
  const Buffer greys = gpu.buffer("output", size_t{kPixels} * 4);
  return {R"(layout(local_size_x = 64) in;
             layout(push_constant) uniform Push { Floats colours; Floats greys; };
             void main() {
               const uint i = gl_GlobalInvocationID.x;
               greys.v[i] = 0.2 * colours.v[3 * i] + 0.7 * colours.v[3 * i + 1] + 0.1 * colours.v[3 * i + 2];
             })",
          {.groups = {kPixels / 64}, .push = {colours, greys}},
          greys,
          [=](uint32_t i) {
            const float* colour = colours.data<float>() + size_t{3} * i;
            return isNear(greys, i, 0.2 * colour[0] + 0.7 * colour[1] + 0.1 * colour[2]);
          }};
}

// Square workgroups, and coordinates clamped to the edges.
Workload stencil(Gpu& gpu) {
  constexpr int kSide = 1024;
  const Buffer heat = randomFloats(gpu, kSide * kSide, 0, 1);
  const Buffer next = gpu.buffer("output", heat.sizeBytes);
  return {R"(layout(local_size_x = 8, local_size_y = 8) in;
             layout(push_constant) uniform Push { Floats heat; Floats next; int side; };
             float at(ivec2 p) {
               p = clamp(p, 0, side - 1);
               return heat.v[p.y * side + p.x];
             }
             void main() {
               const ivec2 p = ivec2(gl_GlobalInvocationID.xy);
               const float around = at(p - ivec2(1, 0)) + at(p + ivec2(1, 0)) + at(p - ivec2(0, 1)) + at(p + ivec2(0, 1));
               next.v[p.y * side + p.x] = mix(at(p), around / 4, 0.5);
             })",
          {.groups = {kSide / 8, kSide / 8}, .push = {heat, next, kSide}},
          next,
          [=](uint32_t i) {
            const auto at = [&](int dx, int dy) {
              const int x = std::clamp(static_cast<int>(i % kSide) + dx, 0, kSide - 1);
              const int y = std::clamp(static_cast<int>(i / kSide) + dy, 0, kSide - 1);
              return heat.data<float>()[y * kSide + x];
            };
            return isNear(next, i, at(0, 0) / 2 + (at(-1, 0) + at(1, 0) + at(0, -1) + at(0, 1)) / 8);
          }};
}

// Coordinates by division: nine shifted copies of an image, as a convolution makes before its matrix product.
Workload unfold(Gpu& gpu) {
  constexpr uint32_t kSide = 480;
  const Buffer image = randomWords(gpu, (kSide + 2) * (kSide + 2), 1000);
  const Buffer patches = gpu.buffer("output", size_t{9} * kSide * kSide * 4);
  return {R"(layout(local_size_x = 256) in;
             layout(push_constant) uniform Push { Uints image; Uints patches; uint side; uint taps; };
             void main() {
               const uint i = gl_GlobalInvocationID.x, tap = i / (side * side);
               patches.v[i] = image.v[(i / side % side + tap / taps) * (side + taps - 1) + i % side + tap % taps];
             })",
          {.groups = {9 * kSide * kSide / 256}, .push = {image, patches, kSide, 3U}},
          patches,
          [=](uint32_t i) {
            const uint32_t tap = i / (kSide * kSide);
            return patches.data()[i] == image.data()[(i / kSide % kSide + tap / 3) * (kSide + 2) + i % kSide + tap % 3];
          }};
}

// Any index into one buffer: a table with linear interpolation.
Workload gather(Gpu& gpu) {
  constexpr uint32_t kCount = 1 << 21;
  const Buffer table = randomFloats(gpu, 4097, 0, 1);
  const Buffer keys = randomFloats(gpu, kCount, 0, 4095);
  const Buffer values = gpu.buffer("output", keys.sizeBytes);
  return {R"(layout(local_size_x = 128) in;
             layout(push_constant) uniform Push { Floats table; Floats keys; Floats values; };
             void main() {
               const float key = keys.v[gl_GlobalInvocationID.x];
               values.v[gl_GlobalInvocationID.x] = mix(table.v[uint(key)], table.v[uint(key) + 1], fract(key));
             })",
          {.groups = {kCount / 128}, .push = {table, keys, values}},
          values,
          [=](uint32_t i) {
            const float key = keys.data<float>()[i];
            const float* pair = table.data<float>() + static_cast<uint32_t>(key);
            return isNear(values, i, std::lerp(pair[0], pair[1], key - std::floor(key)));
          }};
}

// A pointer for each lane: walks through a graph that is spread over many buffers.
Workload pointerChase(Gpu& gpu) {
  constexpr uint32_t kPools = 32;
  constexpr uint32_t kNodes = 1 << 14;
  constexpr uint32_t kWalkers = 1 << 17;
  struct Node {
    uint64_t next;
    uint32_t weight;
  };
  std::vector<Buffer> pools(kPools);
  for (Buffer& pool : pools) pool = gpu.buffer("pool", kNodes / kPools * sizeof(Node));
  const auto addressOf = [&](uint32_t node) { return pools[node % kPools].address + node / kPools * sizeof(Node); };
  const Buffer links = randomWords(gpu, kNodes, kNodes);
  for (uint32_t node = 0; node < kNodes; ++node) {
    pools[node % kPools].data<Node>()[node / kPools] = {addressOf(links.data()[node]), node};
  }
  std::vector<uint64_t> starts(kWalkers);
  for (uint32_t i = 0; i < kWalkers; ++i) starts[i] = addressOf(i % kNodes);
  const Buffer sums = gpu.buffer("output", size_t{kWalkers} * 4);
  return {R"(layout(local_size_x = 32) in;
             layout(buffer_reference) buffer Node;
             layout(buffer_reference) buffer Node { Node next; uint weight; };
             layout(buffer_reference) buffer Starts { Node at[]; };
             layout(push_constant) uniform Push { Starts starts; Uints sums; uint hops; };
             void main() {
               Node node = starts.at[gl_GlobalInvocationID.x];
               uint sum = 0;
               for (uint hop = 0; hop < hops; ++hop, node = node.next) sum += node.weight;
               sums.v[gl_GlobalInvocationID.x] = sum;
             })",
          {.groups = {kWalkers / 32}, .push = {gpu.buffer("starts", starts), sums, 16U}},
          sums,
          [=](uint32_t i) {
            uint32_t sum = 0;
            for (uint32_t hop = 0, node = i % kNodes; hop < 16; ++hop, node = links.data()[node]) sum += node;
            return sums.data()[i] == sum;
          }};
}

}  // namespace scoria::bench
