// Fills in a structure whose tree and labels are there: its primitives, and the boxes around them.
#include <algorithm>

#include "rays/build/build.hpp"
#include "rays/structure.hpp"

namespace scoria::rays {
namespace {

// A triangle's corners are rounded as they are sheared, so a ray may hit it just outside its exact box.
Box withLeafMargin(const Box& box) {
  constexpr float kMargin = 0x1p-21F;
  if (box.isEmpty()) return box;
  const Float4 magnitude = higherOf(magnitudeOf(box.low), magnitudeOf(box.high));
  const Float4 margin = higherOf(magnitude * kMargin, everywhere(greatestOf(box.high * kMargin - box.low * kMargin)));
  return {box.low - margin, box.high + margin};
}

class Fitter {
 public:
  Fitter(std::byte* start, const Header& header, const Input& input)
      : header_(header),
        input_(input),
        items_(start + sizeof(Header)),
        nodes_(start + header.nodesOffsetBytes()),
        nodeBoxes_(header.nodeCount) {}

  Box fit(host::WorkerPool& workers) {
    constexpr uint64_t kItemNs = 15;
    const uint32_t count = header_.nodeCount;
    forEachOnWorkers(workers, count, header_.itemCount / std::max(count, 1U) * kItemNs + 1,
                     [&](uint64_t node) { fitChildren(static_cast<uint32_t>(node), false); });
    for (uint32_t node = count; node-- > 0;) fitChildren(node, true);
    return fitChild(header_.root);
  }

 private:
  // Either those that are nodes, which must have been fitted, or the others.
  void fitChildren(uint32_t node, bool nodes) {
    std::byte* bytes = nodes_ + node * sizeof(Node);
    for (uint32_t place = 0; place < kWidth; ++place) {
      const uint32_t child = readOnce(bytes + offsetof(Node, children) + place * sizeof(uint32_t));
      if ((kindOf(child) == ChildKind::Node) != nodes) continue;
      const Box box = fitChild(child);
      nodeBoxes_[node].add(box);
      for (size_t axis = 0; axis < 3; ++axis) {
        std::byte* plane = bytes + 2 * axis * Header::kRowBytes + place * sizeof(float);
        writeAt(plane, float{box.low[axis]});
        writeAt(plane + Header::kRowBytes, float{box.high[axis]});
      }
    }
  }

  Box fitChild(uint32_t child) {
    const uint32_t index = indexOf(child);
    if (kindOf(child) == ChildKind::Node) return index < nodeBoxes_.size() ? nodeBoxes_[index] : Box{};
    if (kindOf(child) == ChildKind::None || index >= header_.itemCount) return {};
    if (header_.content == Content::Triangles) return fitLeaf(index);
    return header_.content == Content::Boxes ? fitBox(index) : fitInstance(index);
  }

  const Geometry* geometryOf(Label label) const {
    return label.geometryIndex() < input_.geometries.size() ? &input_.geometries[label.geometryIndex()] : nullptr;
  }

  Box fitLeaf(uint32_t first) {
    const uint32_t size = leafSizeAt(items_, header_.itemCount, first);
    const size_t rowBytes = size * sizeof(float);
    Box box;
    for (uint32_t place = 0; place < size; ++place) {
      std::byte* column = leafAt(items_, first) + place * sizeof(float);
      const Label label{readOnce(column), readOnce(column + rowBytes)};
      const Geometry* geometry = geometryOf(label);
      std::array<Float4, 3> corners;
      if (geometry == nullptr || !geometry->readTriangle(label.primitive, corners)) {
        corners.fill(everywhere(std::numeric_limits<float>::quiet_NaN()));
      }
#pragma GCC unroll 9
      for (size_t row = 0; row < 9; ++row) {
        writeAt(column + (kFirstCornerRow + row) * rowBytes, float{corners[row / 3][row % 3]});
      }
      box.add({lowerOf(lowerOf(corners[0], corners[1]), corners[2]),
               higherOf(higherOf(corners[0], corners[1]), corners[2])});
    }
    return withLeafMargin(box);
  }

  Box fitBox(uint32_t index) const {
    const std::byte* item = items_ + index * sizeof(Label);
    const Label label{readOnce(item), readOnce(item + sizeof(uint32_t))};
    const Geometry* geometry = geometryOf(label);
    return geometry != nullptr ? geometry->readBox(label.primitive).value_or(Box{}) : Box{};
  }

  Box fitInstance(uint32_t slot) {
    std::byte* item = items_ + slot * sizeof(Instance);
    const uint32_t index = readOnce(item + offsetof(Instance, traits.index));
    if (index >= input_.placements.size()) return {};
    writeAt(item, input_.placements[index].instance);
    return input_.placements[index].worldBox();
  }

  const Header& header_;
  const Input& input_;
  std::byte* items_;
  std::byte* nodes_;
  std::vector<Box> nodeBoxes_;
};

}  // namespace

void refit(std::byte* start, Header header, const Input& input, host::WorkerPool& workers) {
  const Box box = Fitter(start, header, input).fit(workers);
  header.low = narrowed(box.low);
  header.high = narrowed(box.high);
  writeAt(start, header);
}

}  // namespace scoria::rays
