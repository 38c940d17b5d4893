// Kernels whose invocations cooperate, through shared memory, barriers, subgroup operations and atomics.
#include <algorithm>
#include <cmath>

#include "bench/cases/workload.hpp"

namespace scoria::bench {

Workload transpose(Gpu& gpu) {
  constexpr uint32_t kSide = 1440;
  const Buffer from = randomWords(gpu, kSide * kSide, 1 << 30);
  const Buffer to = gpu.buffer("output", from.sizeBytes);
  return {R"(layout(local_size_x = 32, local_size_y = 4) in;
             layout(push_constant) uniform Push { Uints from; Uints to; uint side; };
             shared uint tile[32][33];
             void main() {
               const uvec2 me = gl_LocalInvocationID.xy, corner = gl_WorkGroupID.xy * 32;
               for (uint y = me.y; y < 32; y += 4) tile[y][me.x] = from.v[(corner.y + y) * side + corner.x + me.x];
               barrier();
               for (uint y = me.y; y < 32; y += 4) to.v[(corner.x + y) * side + corner.y + me.x] = tile[me.x][y];
             })",
          {.groups = {kSide / 32, kSide / 32}, .push = {from, to, kSide}},
          to,
          [=](uint32_t i) { return to.data()[i] == from.data()[i % kSide * kSide + i / kSide]; }};
}

// Each invocation keeps a 4 by 4 block of sums in a local array.
Workload matrixProduct(Gpu& gpu) {
  constexpr uint32_t kSide = 384;
  const Buffer a = randomFloats(gpu, kSide * kSide, -1, 1);
  const Buffer b = randomFloats(gpu, kSide * kSide, -1, 1);
  const Buffer c = gpu.buffer("output", a.sizeBytes);
  return {R"(layout(local_size_x = 8, local_size_y = 8) in;
             layout(push_constant) uniform Push { Floats a; Floats b; Floats c; uint side; };
             shared float left[32][8], right[8][32];
             void main() {
               const uvec2 me = gl_LocalInvocationID.xy, first = gl_WorkGroupID.xy * 32 + me;
               float sums[16];
               for (uint i = 0; i < 16; ++i) sums[i] = 0;
               for (uint slab = 0; slab < side; slab += 8) {
                 for (uint i = 0; i < 32; i += 8) {
                   left[me.y + i][me.x] = a.v[(first.y + i) * side + slab + me.x];
                   right[me.y][me.x + i] = b.v[(slab + me.y) * side + first.x + i];
                 }
                 barrier();
                 for (uint k = 0; k < 8; ++k) {
                   for (uint i = 0; i < 16; ++i) sums[i] += left[me.y + i / 4 * 8][k] * right[k][me.x + i % 4 * 8];
                 }
                 barrier();
               }
               for (uint i = 0; i < 16; ++i) c.v[(first.y + i / 4 * 8) * side + first.x + i % 4 * 8] = sums[i];
             })",
          {.groups = {kSide / 32, kSide / 32}, .push = {a, b, c, kSide}},
          c,
          [=](uint32_t i) {
            double sum = 0;
            for (uint32_t k = 0; k < kSide; ++k) {
              sum += a.data<float>()[i / kSide * kSide + k] * b.data<float>()[k * kSide + i % kSide];
            }
            return isNear(c, i, sum);
          }};
}

// Little work between many barriers: each workgroup sorts 256 keys.
Workload bitonicSort(Gpu& gpu) {
  constexpr uint32_t kCount = 1 << 17;
  const Buffer keys = randomWords(gpu, kCount, 1 << 30);
  const Buffer sorted = gpu.buffer("output", keys.sizeBytes);
  return {R"(layout(local_size_x = 256) in;
             layout(push_constant) uniform Push { Uints keys; Uints sorted; };
             shared uint cells[256];
             void main() {
               const uint me = gl_LocalInvocationID.x;
               cells[me] = keys.v[gl_GlobalInvocationID.x];
               barrier();
               for (uint run = 2; run <= 256; run *= 2) {
                 for (uint gap = run / 2; gap > 0; gap /= 2) {
                   const uint other = me ^ gap;
                   if (other > me) {
                     const uint low = cells[me], high = cells[other];
                     if (low > high == ((me & run) == 0)) { cells[me] = high; cells[other] = low; }
                   }
                   barrier();
                 }
               }
               sorted.v[gl_GlobalInvocationID.x] = cells[me];
             })",
          {.groups = {kCount / 256}, .push = {keys, sorted}},
          sorted,
          [=](uint32_t i) {
            const uint32_t* first = keys.data() + (i - i % 256);
            std::vector<uint32_t> block(first, first + 256);
            std::ranges::nth_element(block, block.begin() + i % 256);
            return sorted.data()[i] == block[i % 256];
          }};
}

// A workgroup for each row, with sums across subgroups.
Workload softmax(Gpu& gpu) {
  constexpr uint32_t kRows = 1024;
  constexpr uint32_t kColumns = 1000;
  const Buffer scores = randomFloats(gpu, kRows * kColumns, -4, 4);
  const Buffer shares = gpu.buffer("output", scores.sizeBytes);
  return {R"(layout(local_size_x = 64) in;
             layout(push_constant) uniform Push { Floats scores; Floats shares; uint columns; };
             shared float parts[64];
             float combine(float value, bool add) {
               value = add ? subgroupAdd(value) : subgroupMax(value);
               barrier();
               if (subgroupElect()) parts[gl_SubgroupID] = value;
               barrier();
               value = parts[0];
               for (uint i = 1; i < gl_NumSubgroups; ++i) value = add ? value + parts[i] : max(value, parts[i]);
               return value;
             }
             void main() {
               const uint first = gl_WorkGroupID.x * columns + gl_LocalInvocationID.x, end = (gl_WorkGroupID.x + 1) * columns;
               float peak = -1e30, sum = 0;
               for (uint i = first; i < end; i += 64) peak = max(peak, scores.v[i]);
               peak = combine(peak, false);
               for (uint i = first; i < end; i += 64) sum += exp(scores.v[i] - peak);
               const float scale = columns / combine(sum, true);
               for (uint i = first; i < end; i += 64) shares.v[i] = exp(scores.v[i] - peak) * scale;
             })",
          {.groups = {kRows}, .push = {scores, shares, kColumns}},
          shares,
          [=](uint32_t i) {
            const float* row = scores.data<float>() + (i - i % kColumns);
            double sum = 0;
            for (uint32_t column = 0; column < kColumns; ++column) sum += std::exp(row[column]);
            return isNear(shares, i, std::exp(row[i % kColumns]) * kColumns / sum, 1e-3);
          }};
}

// Atomics on one address: element 0 counts the indices of small keys that follow it, in any order.
Workload compaction(Gpu& gpu) {
  constexpr uint32_t kCount = 1 << 21;
  const Buffer keys = randomWords(gpu, kCount, 100);
  const auto count =
      static_cast<uint32_t>(std::count_if(keys.data(), keys.data() + kCount, [](uint32_t key) { return key < 30; }));
  const Buffer kept = gpu.buffer("output", (size_t{count} + 1) * 4);
  return {R"(layout(local_size_x = 128) in;
             layout(push_constant) uniform Push { Uints keys; Uints kept; };
             void main() {
               const uint i = gl_GlobalInvocationID.x;
               if (keys.v[i] < 30) kept.v[atomicAdd(kept.v[0], 1) + 1] = i + 1;
             })",
          {.groups = {kCount / 128}, .push = {keys, kept}},
          kept,
          [=](uint32_t i) {
            const uint32_t index = kept.data()[i] - 1;
            return kept.data()[0] == count && (i == 0 || (index < kCount && keys.data()[index] < 30));
          }};
}

// Atomics on scattered addresses: the deepest point in each pixel.
Workload depthSplat(Gpu& gpu) {
  constexpr uint32_t kPoints = 1 << 20;
  constexpr uint32_t kPixels = 1 << 16;
  const Buffer points = randomWords(gpu, kPoints, uint64_t{1} << 32);
  const Buffer depths = gpu.buffer("output", size_t{kPixels} * 4);
  std::vector<uint32_t> deepest(kPixels);
  for (const uint32_t point : points.read()) deepest[point % kPixels] = std::max(deepest[point % kPixels], point >> 16);
  return {R"(layout(local_size_x = 128) in;
             layout(push_constant) uniform Push { Uints points; Uints depths; };
             void main() {
               const uint point = points.v[gl_GlobalInvocationID.x];
               atomicMax(depths.v[point & 0xFFFF], point >> 16);
             })",
          {.groups = {kPoints / 128}, .push = {points, depths}},
          depths,
          [=](uint32_t i) { return depths.data()[i] == deepest[i]; }};
}

}  // namespace scoria::bench
