#include "rays/trace/walk.hpp"

#include <bit>
#include <cmath>
#include <utility>

#include "rays/trace/triangle.hpp"

namespace scoria::rays {
namespace {

// Taking the translation off first keeps the precision of instances that are far from the world's origin.
Float4 originIn(const Instance& instance, const Ray& ray) {
  return rotated(instance.worldToObject, widened(ray.origin) - widened(instance.objectToWorld[3]));
}

Float4 directionIn(const Instance& instance, const Ray& ray) {
  return rotated(instance.worldToObject, widened(ray.direction));
}

// Each node and item of a sound structure goes on the stack once at most.
int32_t budgetFor(const Structure& structure) {
  return static_cast<int32_t>(structure.header.nodeCount + structure.header.itemCount);
}

}  // namespace

Point objectOrigin(const Instance& instance, const Ray& ray) { return narrowed(originIn(instance, ray)); }
Point objectDirection(const Instance& instance, const Ray& ray) { return narrowed(directionIn(instance, ray)); }

// A ray that is not finite would pass the test of every box.
inline bool Walk::aim(Float4 from, Float4 along) {
  origin = narrowed(from);
  reciprocal = narrowed(1.0F / along);
#pragma GCC unroll 3
  for (uint32_t axis = 0; axis < 3; ++axis) {
    nearPlaneBytes[axis] = (2 * axis + (std::signbit(along[axis]) ? 1 : 0)) * Header::kRowBytes;
  }
  return isFinite(from * 0.0F + along);
}

inline void Walk::aimAtTriangles(Float4 along) {
  static constexpr std::array<std::array<uint32_t, 3>, 4> kAxes{{{1, 2, 0}, {2, 0, 1}, {0, 1, 2}, {0, 1, 2}}};
  const Float4 size = magnitudeOf(along);
  axes = kAxes[(size[1] > size[0] ? 1 : 0) + (size[2] > std::max(size[0], size[1]) ? 2 : 0)];
  const Point direction = narrowed(along);
  shearOrigin = {origin[axes[0]], origin[axes[1]], origin[axes[2]]};
  shear = {direction[axes[0]] * reciprocal[axes[2]], direction[axes[1]] * reciprocal[axes[2]]};
  depthRate = direction[axes[2]];
}

inline void Walk::limitDistance() {
  maxDistance = query->ray.maxDistance;
  farthestKey = std::max(std::bit_cast<int32_t>(maxDistance * kDistanceSlack), 0) | static_cast<int32_t>(kWidth - 1);
}

inline void Walk::use(const Structure& structure) {
  nodes = structure.nodes();
  items = structure.items();
  nodeCount = structure.header.nodeCount;
  itemCount = structure.header.itemCount;
  triangleCount = structure.header.content == Content::Triangles ? itemCount : 0;
}

inline void Walk::pushRoot(const Structure& structure) {
  budget = budgetFor(structure);
  query->cursor.distances[top] = 0;
  query->cursor.children[top++] = structure.header.root;
}

inline bool Walk::finish() const {
  query->terminate();
  return false;
}

bool Walk::pause() {
  Cursor& cursor = query->cursor;
  cursor.phase = Cursor::Phase::AtCandidate;
  cursor.top = top;
  cursor.floor = floor;
  cursor.pending = pending;
  cursor.objectBudget = budget;
  return false;
}

void Walk::abandon(Tracer& tracer) {
  tracer.witness().onFlaw(
      isInObject_ ? Encounter{lane_, instance_.object, instance_.index} : Encounter{lane_, query->ray.scene},
      Flaw::Damaged);
  top = floor;
}

inline const Structure* Walk::openScene(Tracer& tracer) {
  const Structure* scene = tracer.open({lane_, query->ray.scene});
  isInObject_ = false;
  if (scene != nullptr) use(*scene);
  return scene;
}

// The walk is in the scene, and stays there if the ray cannot hit the instance. Its aim is then spoilt.
inline const Structure* Walk::openObject(Tracer& tracer, uint32_t slot) {
  const Ray& ray = query->ray;
  instance_ = readAt<Instance>(items + slot * sizeof(Instance));
  if ((instance_.mask & ray.cullMask) == 0 || raw(instance_.object) == 0) return nullptr;
  const Structure* object = tracer.open({lane_, instance_.object, instance_.index});
  if (object == nullptr) return nullptr;
  const bool hasTriangles = object->header.content == Content::Triangles;
  const Float4 along = directionIn(instance_, ray);
  if ((ray.flags & (hasTriangles ? kRaySkipTriangles : kRaySkipBoxes)) != 0 || !aim(originIn(instance_, ray), along)) {
    return nullptr;
  }
  aimAtTriangles(along);
  use(*object);
  isInObject_ = true;
  instanceSlot_ = slot;
  return object;
}

bool Walk::enterObject(Tracer& tracer, uint32_t slot) {
  if (slot >= itemCount) {
    abandon(tracer);
    return finish();
  }
  query->cursor.sceneBudget = budget;
  floor = top;
  const Structure* object = openObject(tracer, slot);
  if (object == nullptr) return returnToScene(tracer);
  pushRoot(*object);
  return true;
}

bool Walk::returnToScene(Tracer& tracer) {
  top = std::exchange(floor, kStackBottom);
  const Structure* scene = top == kStackBottom ? nullptr : openScene(tracer);
  if (scene == nullptr || !aim(widened(query->ray.origin), widened(query->ray.direction))) return finish();
  budget = std::min(query->cursor.sceneBudget, budgetFor(*scene));
  return budget >= 0 || finish();
}

// A shader may go on with a query that it never began, so the cursor is checked like the structure.
bool Walk::resume(Tracer& tracer) {
  const Cursor& cursor = query->cursor;
  top = cursor.top;
  floor = cursor.floor;
  const Hit& last = query->candidate;
  if (floor < kStackBottom || floor > top || top > Cursor::kCapacity - kWidth || last.instanceSlot >= itemCount) {
    return finish();
  }
  const Structure* object = openObject(tracer, last.instanceSlot);
  if (object == nullptr) return returnToScene(tracer);
  budget = std::clamp(cursor.objectBudget, 0, budgetFor(*object));
  child = last.leaf;
  leafSize = leafSizeAt(items, triangleCount, indexOf(child));
  pending = cursor.pending & ((1U << leafSize) - 1);
  return testTriangles();
}

bool Walk::begin(Tracer& tracer, Query& given, uint32_t laneNumber) {
  query = &given;
  lane_ = laneNumber;
  given.candidate.type = HitType::None;
  if (given.isDone()) return false;
  minDistance = given.ray.minDistance;
  limitDistance();
  const Structure* scene = openScene(tracer);
  if (scene == nullptr || !(minDistance <= maxDistance)) return finish();
  if (given.cursor.phase != Cursor::Phase::Fresh) return resume(tracer);

  top = floor = kStackBottom;
  budget = 0;
  const uint32_t root = scene->header.root;
  if (kindOf(root) == ChildKind::Item) return enterObject(tracer, indexOf(root));
  pushRoot(*scene);
  return aim(widened(given.ray.origin), widened(given.ray.direction)) || finish();
}

inline bool Walk::isOpaque(Label label) const {
  const uint32_t flags = query->ray.flags;
  if ((flags & (kRayOpaque | kRayNoOpaque)) != 0) return (flags & kRayOpaque) != 0;
  if ((instance_.flags & (kInstanceOpaque | kInstanceNoOpaque)) != 0) return (instance_.flags & kInstanceOpaque) != 0;
  return label.isOpaque();
}

inline bool Walk::cullsOpacity(bool opaque) const {
  return (query->ray.flags & (opaque ? kRayCullOpaque : kRayCullNoOpaque)) != 0;
}

inline Hit Walk::hitOn(HitType type, Label label, bool opaque) const {
  return {.type = type,
          .isOpaque = opaque ? 1U : 0U,
          .primitiveIndex = label.primitive,
          .geometryIndex = label.geometryIndex(),
          .instanceIndex = instance_.index,
          .customIndex = instance_.customIndex,
          .bindingOffset = instance_.bindingOffset,
          .instanceSlot = instanceSlot_,
          .leaf = child};
}

bool Walk::testTriangles() {
  const uint32_t culledFaces = (instance_.flags & kInstanceNoFaceCulling) != 0 ? 0 : query->ray.flags;
  const size_t rowBytes = leafSize * sizeof(float);
  while (pending != 0) {
    const auto place = static_cast<uint32_t>(std::countr_zero(pending));
    pending &= pending - 1;
    const std::byte* column = items + indexOf(child) * itemBytes(Content::Triangles) + place * sizeof(float);
    const auto shearCorner = [&](uint32_t corner) {
      const auto along = [&](uint32_t axis) {
        return readAt<float>(column + (kFirstCornerRow + 3 * corner + axes[axis]) * rowBytes) - shearOrigin[axis];
      };
      const float depth = along(2);
      return Point{along(0) - shear[0] * depth, along(1) - shear[1] * depth, depth};
    };
    const std::optional<Crossing> crossing = crossTriangle({shearCorner(0), shearCorner(1), shearCorner(2)}, depthRate);
    if (!crossing || !(crossing->distance > minDistance && crossing->distance < maxDistance)) continue;

    const Label label{readAt<uint32_t>(column), readAt<uint32_t>(column + rowBytes)};
    const bool opaque = isOpaque(label);
    const bool isFrontFace = crossing->isFrontFace != ((instance_.flags & kInstanceFlipFacing) != 0);
    if (cullsOpacity(opaque) || (culledFaces & (isFrontFace ? kRayCullFrontFaces : kRayCullBackFaces)) != 0) continue;

    Hit& hit = opaque ? query->committed : query->candidate;
    hit = hitOn(HitType::Triangle, label, opaque);
    hit.distance = crossing->distance;
    hit.barycentrics = crossing->barycentrics;
    hit.isFrontFace = isFrontFace ? 1 : 0;
    hit.placeInLeaf = place;
    if (!opaque) return pause();
    query->ray.maxDistance = crossing->distance;
    if ((query->ray.flags & kRayTerminateOnFirstHit) != 0) return finish();
    limitDistance();
  }
  return true;
}

bool Walk::visitBox(Tracer& tracer) {
  if (triangleCount != 0 || indexOf(child) >= itemCount) {
    abandon(tracer);
    return true;
  }
  const auto label = readAt<Label>(items + indexOf(child) * sizeof(Label));
  const bool opaque = isOpaque(label);
  if (cullsOpacity(opaque)) return true;
  query->candidate = hitOn(HitType::Box, label, opaque);
  pending = 0;
  return pause();
}

bool Walk::visitOther(Tracer& tracer) {
  if (kindOf(child) == ChildKind::Item) return isInObject_ ? visitBox(tracer) : enterObject(tracer, indexOf(child));
  if (top > floor) return true;
  return isInObject_ ? returnToScene(tracer) : finish();
}

}  // namespace scoria::rays
