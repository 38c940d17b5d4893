#include "tests/generated/oracle/shapes.hpp"

#include <algorithm>

namespace scoria::tests::generated {
namespace {

uint32_t roundUp(uint32_t bytes, uint32_t alignment) { return (bytes + alignment - 1) / alignment * alignment; }

class Std430 {
 public:
  Std430(const Program& program, bool rowMajor) : program_(program), rowMajor_(rowMajor) {}

  // Gives the offset at which the value ends.
  uint32_t place(Type type, uint32_t earliest, std::vector<uint32_t>& offsets) const {
    const uint32_t alignment = alignmentOf(type);
    uint32_t at = roundUp(earliest, alignment);
    if (!type.isAggregate()) {
      for (uint32_t i = 0; i < type.components; ++i, at += bitsOf(type.scalar) / 8) offsets.push_back(at);
      return at;
    }
    const Shape& shape = program_.shapeOf(type);
    if (shape.kind == Shape::Kind::Matrix && rowMajor_) {
      const uint32_t rows = shape.partType(0).components;
      for (uint32_t i = 0; i < shape.count * rows; ++i) offsets.push_back(at + i % rows * alignment + i / rows * 4);
      return at + rows * alignment;
    }
    for (uint32_t i = 0; i < shape.count; ++i) at = place(shape.partType(i), at, offsets);
    return roundUp(at, alignment);
  }

 private:
  uint32_t alignmentOf(Type type) const {
    if (!type.isAggregate()) return bitsOf(type.scalar) / 8 * (type.components == 3 ? 4 : type.components);
    const Shape& shape = program_.shapeOf(type);
    if (shape.kind == Shape::Kind::Matrix && rowMajor_) return alignmentOf({Scalar::F32, shape.count});
    uint32_t alignment = 1;
    for (const Type& part : shape.parts) alignment = std::max(alignment, alignmentOf(part));
    return alignment;
  }

  const Program& program_;
  bool rowMajor_;
};

}  // namespace

uint32_t leafCount(const Program& program, Type type) {
  return type.isAggregate() ? firstLeafOf(program, type, program.shapeOf(type).count) : 1;
}

void appendLeafTypes(const Program& program, Type type, std::vector<Type>& leaves) {
  if (!type.isAggregate()) return leaves.push_back(type);
  const Shape& shape = program.shapeOf(type);
  for (uint32_t i = 0; i < shape.count; ++i) appendLeafTypes(program, shape.partType(i), leaves);
}

uint32_t firstLeafOf(const Program& program, Type whole, uint32_t part) {
  const Shape& shape = program.shapeOf(whole);
  if (shape.kind != Shape::Kind::Structure) return part * leafCount(program, shape.parts[0]);
  uint32_t first = 0;
  for (uint32_t i = 0; i < part; ++i) first += leafCount(program, shape.parts[i]);
  return first;
}

bool contains(const Program& program, Type type, Type inner) {
  if (type == inner) return true;
  return type.isAggregate() &&
         std::ranges::any_of(program.shapeOf(type).parts, [&](Type part) { return contains(program, part, inner); });
}

std::vector<uint32_t> componentOffsetsBytes(const Program& program, Type type, bool rowMajor) {
  std::vector<uint32_t> offsets;
  Std430(program, rowMajor).place(type, 0, offsets);
  return offsets;
}

}  // namespace scoria::tests::generated
