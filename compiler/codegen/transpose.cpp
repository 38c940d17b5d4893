// Elements move only within 128-bit blocks, which x86 does in one cheap instruction at any vector width.
#include "compiler/codegen/transpose.hpp"

#include <array>

namespace scoria::compiler::codegen {
namespace {

// Applies to each block a pattern in which the numbers from its size upwards stand for the elements of `b`.
Val shuffleBlocks(Code& code, Val a, Val b, std::initializer_list<int> pattern) {
  const auto count = static_cast<int>(Code::countOf(a));
  const auto block = static_cast<int>(pattern.size());
  std::vector<int> lanes;
  for (int first = 0; first < count; first += block) {
    for (const int source : pattern) lanes.push_back(first + source % block + source / block * count);
  }
  return code.shuffle(a, b, lanes);
}

std::vector<Val> transposeBlocks(Code& code, std::span<const Val> v) {
  if (v.size() == 2) return {shuffleBlocks(code, v[0], v[1], {0, 2}), shuffleBlocks(code, v[0], v[1], {1, 3})};
  const std::array low{shuffleBlocks(code, v[0], v[1], {0, 4, 1, 5}), shuffleBlocks(code, v[2], v[3], {0, 4, 1, 5})};
  const std::array high{shuffleBlocks(code, v[0], v[1], {2, 6, 3, 7}), shuffleBlocks(code, v[2], v[3], {2, 6, 3, 7})};
  return {shuffleBlocks(code, low[0], low[1], {0, 1, 4, 5}), shuffleBlocks(code, low[0], low[1], {2, 3, 6, 7}),
          shuffleBlocks(code, high[0], high[1], {0, 1, 4, 5}), shuffleBlocks(code, high[0], high[1], {2, 3, 6, 7})};
}

}  // namespace

std::vector<Val> columnsOf(Code& code, std::span<const Val> rows) {
  const uint32_t block = Code::countOf(rows[0]);
  std::vector<Val> stacked;
  for (uint32_t first = 0; first < block; ++first) {
    std::vector<Val> parts;
    for (size_t lane = first; lane < rows.size(); lane += block) parts.push_back(rows[lane]);
    stacked.push_back(code.concatenate(parts));
  }
  return transposeBlocks(code, stacked);
}

std::vector<Val> rowsOf(Code& code, std::span<const Val> columns) {
  const auto block = static_cast<uint32_t>(columns.size());
  const std::vector<Val> stacked = transposeBlocks(code, columns);
  std::vector<Val> rows;
  for (uint32_t lane = 0; lane < Code::countOf(columns[0]); ++lane) {
    rows.push_back(code.slice(stacked[lane % block], lane - lane % block, block));
  }
  return rows;
}

}  // namespace scoria::compiler::codegen
