#include "rays/build/input.hpp"

#include <cmath>

#include "image/rows.hpp"

namespace scoria::rays {
namespace {

Float4 readVertex(const image::Format& format, const std::byte* bytes) {
  if (format.numeric == image::Numeric::Sfloat && format.blockBytes >= sizeof(Point)) {
    return widened(readAt<Point>(bytes));
  }
  image::Rgba vertex{};
  image::decodeRow(format, bytes, {&vertex, 1});
  vertex[3] = 0;
  return vertex;
}

using Double3 = std::array<double, 3>;

Double3 crossProduct(const Point& a, const Point& b) {
  const auto term = [&](size_t i, size_t j) { return double{a[i]} * b[j] - double{a[j]} * b[i]; };
  return {term(1, 2), term(2, 0), term(0, 1)};
}

}  // namespace

Transform byColumns(const TransformRows& rows) {
  Transform columns;
  for (size_t column = 0; column < columns.size(); ++column) {
    columns[column] = {rows[0][column], rows[1][column], rows[2][column]};
  }
  return columns;
}

bool isCornerFormat(const image::Format& format) {
  using enum image::Numeric;
  return format.codec == image::Codec::Plain && format.aspect == image::Aspect::Color && format.channelCount >= 2 &&
         format.channels[0].bits >= 8 && format.channels[0].bits <= 32 &&
         (format.numeric == Unorm || format.numeric == Snorm || format.numeric == Sfloat);
}

Elements Elements::in(std::span<const std::byte> bytes, uint64_t sizeBytes, uint64_t strideBytes) {
  if (bytes.size() < sizeBytes) return {nullptr, strideBytes};
  return {bytes.data(), strideBytes, strideBytes == 0 ? UINT64_MAX : (bytes.size() - sizeBytes) / strideBytes + 1};
}

bool Geometry::readTriangle(uint32_t primitive, std::array<Float4, 3>& corners) const {
  const uint64_t first = uint64_t{primitive} * 3;
  if (primitive >= primitiveCount || (indices && first + 3 > indices->count)) return false;
#pragma GCC unroll 3
  for (uint32_t corner = 0; corner < 3; ++corner) {
    const uint64_t vertex = indices ? indexAt(*indices, first + corner) : first + corner;
    if (vertex >= elements.count) return false;
    corners[corner] = readVertex(*format, elements[vertex]);
  }
  if (transform) {
    for (Float4& corner : corners) corner = rotated(*transform, corner) + widened((*transform)[3]);
  }
  return isFinite(corners[0] * 0.0F + corners[1] * 0.0F + corners[2]);
}

std::optional<Box> Geometry::readBox(uint32_t primitive) const {
  if (primitive >= primitiveCount || primitive >= elements.count) return std::nullopt;
  const auto [low, high] = readAt<std::array<Point, 2>>(elements[primitive]);
  if (std::isnan(low[0])) return std::nullopt;
  const Box box{widened(low), widened(high)};
  return box.isEmpty() ? Box{} : box;
}

// The margin covers the rounding here, and that of a ray on its way into the object's space.
Box Placement::worldBox() const {
  constexpr float kMargin = 0x1p-20F;
  const Transform& inverse = instance.worldToObject;
  if (objectBox.isEmpty() || !isFinite(widened(inverse[0]) + widened(inverse[1]) + widened(inverse[2]))) return {};
  const Float4 translation = widened(instance.objectToWorld[3]);
  Box box{translation, translation};
  Float4 magnitude = magnitudeOf(translation);
  const Float4 most = everywhere(std::numeric_limits<float>::max());
  const Box finite{higherOf(objectBox.low, -most), lowerOf(objectBox.high, most)};
  for (size_t axis = 0; axis < 3; ++axis) {
    const Float4 a = widened(instance.objectToWorld[axis]) * finite.low[axis];
    const Float4 b = widened(instance.objectToWorld[axis]) * finite.high[axis];
    box = {box.low + lowerOf(a, b), box.high + higherOf(a, b)};
    magnitude += higherOf(magnitudeOf(a), magnitudeOf(b));
  }
  return {higherOf(box.low - magnitude * kMargin, -most), lowerOf(box.high + magnitude * kMargin, most)};
}

void setTransform(Instance& instance, const Transform& objectToWorld) {
  const auto& [x, y, z, translation] = objectToWorld;
  const std::array rows{crossProduct(y, z), crossProduct(z, x), crossProduct(x, y)};
  const auto dot = [](const Double3& a, const Point& b) { return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]; };
  const double scale = 1 / dot(rows[0], x);
  instance.objectToWorld = objectToWorld;
  for (size_t row = 0; row < 3; ++row) {
    for (size_t column = 0; column < 3; ++column) {
      instance.worldToObject[column][row] = static_cast<float>(rows[row][column] * scale);
    }
    instance.worldToObject[3][row] = static_cast<float>((0 - dot(rows[row], translation)) * scale);
  }
}

uint64_t Input::primitiveCount() const {
  uint64_t count = placements.size();
  for (const Geometry& geometry : geometries) count += geometry.primitiveCount;
  return count;
}

}  // namespace scoria::rays
