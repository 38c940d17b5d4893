#include "rays/build/build.hpp"

#include <algorithm>

#include "rays/structure.hpp"

namespace scoria::rays {
namespace {

constexpr uint32_t kBlockSize = 2048;  // primitives
constexpr uint64_t kReferenceNs = 10;

std::optional<Box> boxOfPrimitive(Content content, const Geometry& geometry, uint32_t primitive) {
  if (content == Content::Boxes) return geometry.readBox(primitive);
  std::array<Float4, 3> corners;
  if (!geometry.readTriangle(primitive, corners)) return std::nullopt;
  return Box{lowerOf(lowerOf(corners[0], corners[1]), corners[2]),
             higherOf(higherOf(corners[0], corners[1]), corners[2])};
}

// Consecutive primitives of one geometry.
struct Block {
  uint32_t geometry = 0;
  uint32_t firstPrimitive = 0;
  uint32_t count = 0;  // at first of all of them, and then of the active ones
  Reference* references = nullptr;
};

void referToBlock(const Input& input, Block& block) {
  Reference* next = block.references;
  for (uint32_t primitive = block.firstPrimitive; primitive < block.firstPrimitive + block.count; ++primitive) {
    if (input.content == Content::Instances) {
      const Placement& placement = input.placements[primitive];
      if (placement.isActive) *next++ = Reference::to({0, primitive}, placement.worldBox());
      continue;
    }
    const Geometry& geometry = input.geometries[block.geometry];
    if (const std::optional<Box> box = boxOfPrimitive(input.content, geometry, primitive)) {
      *next++ = Reference::to({block.geometry | (geometry.isOpaque ? Label::kOpaqueBit : 0), primitive}, *box);
    }
  }
  block.count = static_cast<uint32_t>(next - block.references);
}

// Makes a reference to each active primitive, in order.
std::span<Reference> referToActive(const Input& input, Reference* references, host::WorkerPool& workers) {
  std::vector<Block> blocks;
  Reference* end = references;
  const auto addBlocks = [&](uint32_t geometry, uint32_t count) {
    for (uint32_t first = 0; first < count; first += kBlockSize) {
      end += blocks.emplace_back(Block{geometry, first, std::min(kBlockSize, count - first), end}).count;
    }
  };
  addBlocks(0, static_cast<uint32_t>(input.placements.size()));
  for (uint32_t i = 0; i < input.geometries.size(); ++i) addBlocks(i, input.geometries[i].primitiveCount);
  if (blocks.empty()) return {};
  forEachOnWorkers(workers, blocks.size(), blocks[0].count * kReferenceNs,
                   [&](uint64_t i) { referToBlock(input, blocks[i]); });

  end = references;
  for (const Block& block : blocks) {
    if (block.references != end) std::copy_n(block.references, block.count, end);
    end += block.count;
  }
  return {references, end};
}

void labelLeaf(std::byte* items, const Reference* references, Tree::Leaf leaf) {
  std::byte* row = leafAt(items, leaf.first);
  for (uint32_t place = 0; place < leaf.count; ++place) {
    const Label label = references[leaf.first + place].label();
    writeAt(row + place * sizeof(uint32_t), label.geometry | (leaf.count - 1) << Label::kLeafSizeShift);
    writeAt(row + (leaf.count + place) * sizeof(uint32_t), label.primitive);
  }
}

}  // namespace

BuildSizes sizesFor(Content content, uint64_t primitiveCount) {
  constexpr uint64_t kLeastScratchBytes = 256;
  constexpr uint64_t kBuildScratchBytes = 16;  // for each primitive
  constexpr uint64_t kUpdateScratchBytes = 4;
  const auto count = static_cast<uint32_t>(std::min<uint64_t>(primitiveCount, kMaxPrimitives));
  const Header largest{
      .content = content, .itemCount = count, .nodeCount = static_cast<uint32_t>(mostNodes(content, count))};
  return {largest.sizeBytes(), kLeastScratchBytes + count * kBuildScratchBytes,
          kLeastScratchBytes + count * kUpdateScratchBytes};
}

Draft::Draft(const Input& input, host::WorkerPool& workers)
    : input_(input),
      workers_(workers),
      references_(std::make_unique_for_overwrite<Reference[]>(input.primitiveCount())) {
  const std::span<Reference> active = referToActive(input, references_.get(), workers);
  tree_ = growTree(active, input.content, workers);
  header_ = {.content = input.content,
             .itemCount = static_cast<uint32_t>(active.size()),
             .nodeCount = static_cast<uint32_t>(tree_.nodes.size()),
             .root = tree_.root,
             .isOpaque = std::ranges::all_of(input.geometries, &Geometry::isOpaque) ? 1U : 0U,
             .geometryCount = static_cast<uint32_t>(input.geometries.size()),
             .primitiveCount = static_cast<uint32_t>(input.primitiveCount()),
             .allowsUpdate = input.allowsUpdate ? 1U : 0U};
}

// This says which primitive goes where, and leaves the rest to what an update does.
void Draft::write(std::byte* destination) const {
  constexpr uint64_t kLeafNs = 100;
  std::byte* items = destination + sizeof(Header);
  std::byte* nodes = destination + header_.nodesOffsetBytes();
  forEachOnWorkers(workers_, tree_.leaves.size(), kLeafNs,
                   [&](uint64_t i) { labelLeaf(items, references_.get(), tree_.leaves[i]); });
  for (uint32_t i = 0; header_.content != Content::Triangles && i < header_.itemCount; ++i) {
    const Label label = references_[i].label();
    if (header_.content == Content::Boxes) {
      writeAt(items + i * sizeof(Label), label);
    } else {
      writeAt(items + i * sizeof(Instance) + offsetof(Instance, traits.index), label.primitive);
    }
  }
  std::fill(items + header_.itemCount * itemBytes(header_.content), nodes, std::byte{});
  for (size_t i = 0; i < tree_.nodes.size(); ++i) {
    writeAt(nodes + i * sizeof(Node) + offsetof(Node, children), tree_.nodes[i]);
  }
  refit(destination, header_, input_, workers_);
}

bool canUpdate(const Header& header, const Input& input) {
  return header.allowsUpdate != 0 && header.content == input.content &&
         header.geometryCount == input.geometries.size() && header.primitiveCount == input.primitiveCount();
}

}  // namespace scoria::rays
