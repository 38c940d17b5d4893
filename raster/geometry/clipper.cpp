#include "raster/geometry/clipper.hpp"

#include <bit>
#include <cmath>

namespace scoria::raster {
namespace {

using graphics::wordOf;

// Each plane adds at most one corner to a convex polygon. Rounding could make it add more, and those are dropped.
constexpr size_t kMostCorners = 3 + 6 + graphics::kMaxDistances;
constexpr size_t kCut = 3;

struct ClipCorner {
  std::array<double, 4> position;
  std::array<double, 3> weights;
  size_t vertex;  // which of the primitive's it is, or kCut
};

template <class Corner>
struct Polygon {
  void add(const Corner& corner) {
    if (count < corners.size()) corners[count++] = corner;
  }

  std::array<Corner, kMostCorners> corners;
  size_t count = 0;
};

class Clipper {
 public:
  // The bits of the view volume's sides stand for those of the guard band here.
  Clipper(const Draw& draw, const Vertices& vertices, uint32_t planes, std::vector<Shape>& shapes)
      : draw_(draw),
        vertices_(vertices),
        planes_((planes & ~graphics::kBeyondGuardBand) |
                ((planes & graphics::kBeyondGuardBand) != 0 ? graphics::kBeyondSides : 0)),
        shapes_(shapes) {}

  bool addPoint(size_t vertex) {
    const Polygon<ScreenCorner> centre = clip({vertex});
    if (centre.count == 0) return false;
    makePoint(next_, centre.corners[0], wordOf(vertices_[vertex], graphics::kPointSizeRow));
    keep();
    return true;
  }

  bool addLine(size_t from, size_t to) {
    const Polygon<ScreenCorner> ends = clip({from, to});
    if (ends.count < 2) return false;
    const ScreenCorner& a = ends.corners[0];
    const ScreenCorner& b = ends.corners[1];
    if (a.place == b.place) return true;
    makeLine(next_, a, b, draw_.state.lineWidth);
    keep();
    return true;
  }

  bool addTriangle() {
    const Polygon<ScreenCorner> polygon = clip({0, 1, 2});
    if (polygon.count < 3) return false;
    const auto& corners = polygon.corners;
    const auto areaOf = [&](size_t piece) {
      return doubleArea(corners[0].place, corners[piece].place, corners[piece + 1].place);
    };
    int64_t area = 0;
    size_t largest = 1;
    for (size_t piece = 1; piece + 1 < polygon.count; ++piece) {
      area += areaOf(piece);
      if (std::abs(areaOf(piece)) > std::abs(areaOf(largest))) largest = piece;
    }
    if (isCulled(draw_.state, area)) return true;
    next_.primitive.isBack = facesBack(draw_.state, area);
    if (area != 0) makeTriangle(next_, corners[0], corners[largest], corners[largest + 1], areaOf(largest));
    depthOffset_ = depthOffset(draw_.state.bias, next_.primitive, std::span(corners).first(polygon.count));

    for (size_t i = 0; i < 3; ++i) {
      if (draw_.state.polygonMode == PolygonMode::Point) addPoint(i);
      if (draw_.state.polygonMode == PolygonMode::Line) addLine(i, (i + 1) % 3);
    }
    // Snapping may turn a sliver over, and then its neighbours cover it.
    for (size_t piece = 1; draw_.state.polygonMode == PolygonMode::Fill && piece + 1 < polygon.count; ++piece) {
      if (area > 0 ? areaOf(piece) <= 0 : areaOf(piece) >= 0) continue;
      makeTriangle(next_, corners[0], corners[piece], corners[piece + 1], areaOf(piece));
      keep();
    }
    return true;
  }

 private:
  void keep() {
    Shape& kept = shapes_.emplace_back(next_);
    kept.primitive.atOrigin[kDepthPlane] += depthOffset_;
  }

  ClipCorner cornerOf(size_t vertex) const {
    ClipCorner corner{.vertex = vertex};
    for (uint32_t i = 0; i < 4; ++i) corner.position[i] = wordOf(vertices_[vertex], graphics::kPositionRow + i);
    corner.weights[vertex] = 1;
    return corner;
  }

  // Negative beyond the plane.
  double distance(const ClipCorner& corner, uint32_t plane) const {
    const graphics::VertexUniforms& view = draw_.vertex;
    const double w = corner.position[3];
    if (plane < 4) {
      const uint32_t axis = plane / 2;
      const double pixels = corner.position[axis] * view.viewportScale[axis] + w * view.viewportOffset[axis];
      return plane % 2 == 0 ? pixels - w * view.guardBandStart[axis] : w * view.guardBandEnd[axis] - pixels;
    }
    if (plane < graphics::kFirstClipBit)
      return 1U << plane == graphics::kBeyondNear ? corner.position[2] : w - corner.position[2];
    const uint32_t row =
        graphics::kVaryingRow + draw_.vertexProgram->linkage().varyings.count + plane - graphics::kFirstClipBit;
    double sum = 0;
    for (size_t i = 0; i < 3; ++i) sum += corner.weights[i] * wordOf(vertices_[i], row);
    return sum;
  }

  // Always from the inside out, so that the triangles on both sides of an edge get the same point.
  ClipCorner cut(const ClipCorner& inside, const ClipCorner& outside, uint32_t plane) const {
    const double share = distance(inside, plane) / (distance(inside, plane) - distance(outside, plane));
    ClipCorner corner{.vertex = kCut};
    for (size_t i = 0; i < 4; ++i)
      corner.position[i] = inside.position[i] + share * (outside.position[i] - inside.position[i]);
    for (size_t i = 0; i < 3; ++i)
      corner.weights[i] = inside.weights[i] + share * (outside.weights[i] - inside.weights[i]);
    return corner;
  }

  Polygon<ClipCorner> clipAgainst(const Polygon<ClipCorner>& polygon, uint32_t plane, bool isClosed) const {
    Polygon<ClipCorner> result;
    for (size_t i = 0; i < polygon.count; ++i) {
      const ClipCorner& from = polygon.corners[i];
      const ClipCorner& to = polygon.corners[(i + 1) % polygon.count];
      const bool isInside = distance(from, plane) >= 0;
      if (isInside) result.add(from);
      if (isInside != (distance(to, plane) >= 0) && (isClosed || i + 1 < polygon.count))
        result.add(isInside ? cut(from, to, plane) : cut(to, from, plane));
    }
    return result;
  }

  ScreenCorner project(const ClipCorner& corner) const {
    // A vertex stays exactly where unclipped neighbours have it.
    if (corner.vertex != kCut &&
        (wordOf<uint32_t>(vertices_[corner.vertex], graphics::kOutcodeRow) & graphics::kBeyondGuardBand) == 0) {
      return screenCorner(vertices_, corner.vertex);
    }
    const graphics::VertexUniforms& view = draw_.vertex;
    const double inverseW = 1 / corner.position[3];
    const auto inWindow = [&](size_t axis) {
      return corner.position[axis] * inverseW * view.viewportScale[axis] + view.viewportOffset[axis];
    };
    const auto snapped = [&](size_t axis) {
      const double pixels = std::fmin(std::fmax(inWindow(axis), view.guardBandStart[axis]), view.guardBandEnd[axis]);
      return static_cast<int32_t>(std::lrint(pixels * graphics::kSubpixels));
    };
    return {{snapped(0), snapped(1)},
            graphics::Planes{static_cast<float>(corner.weights[1] * inverseW),
                             static_cast<float>(corner.weights[2] * inverseW), static_cast<float>(inverseW),
                             static_cast<float>(inWindow(2))}};
  }

  // Of a point, a line or a triangle. Empty if a corner is at the eye, or is not a number.
  Polygon<ScreenCorner> clip(std::initializer_list<size_t> vertices) const {
    Polygon<ScreenCorner> result;
    if (planes_ == 0) {
      for (const size_t vertex : vertices) result.add(screenCorner(vertices_, vertex));
      return result;
    }
    Polygon<ClipCorner> polygon;
    for (const size_t vertex : vertices) polygon.add(cornerOf(vertex));
    for (uint32_t rest = planes_; rest != 0; rest &= rest - 1)
      polygon = clipAgainst(polygon, std::countr_zero(rest), vertices.size() == 3);

    for (const ClipCorner& corner : std::span(polygon.corners).first(polygon.count)) {
      if (!(corner.position[3] > 0) || std::isnan(corner.position[0] + corner.position[1])) {
        result.count = 0;
        break;
      }
      result.add(project(corner));
    }
    return result;
  }

  const Draw& draw_;
  Vertices vertices_;
  uint32_t planes_;
  std::vector<Shape>& shapes_;
  Shape next_{};
  float depthOffset_ = 0;
};

}  // namespace

bool makeShapes(const Draw& draw, const Vertices& vertices, uint32_t planes, std::vector<Shape>& shapes) {
  Clipper clipper(draw, vertices, planes, shapes);
  const uint32_t corners = cornerCount(draw.assembly.topology());
  return corners == 1 ? clipper.addPoint(0) : corners == 2 ? clipper.addLine(0, 1) : clipper.addTriangle();
}

}  // namespace scoria::raster
