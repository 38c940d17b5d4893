#include "rays/trace/walk.hpp"

#include <bit>
#include <utility>

#include "rays/trace/triangle.hpp"

namespace scoria::rays {
namespace {

// These take an Instance's bytes. A column is loaded with the word after it, which ends up in the spare element.
Float4 intoObject(const std::byte* instance, Float4 vector) {
  const auto column = [&](size_t i) { return readAt<Float4>(instance + i * sizeof(Point)); };
  return column(0) * vector[0] + column(1) * vector[1] + column(2) * vector[2];
}
static_assert(offsetof(Instance, worldToObject) == 0);

// Taking the translation off first keeps the precision of instances that are far from the world's origin.
Float4 originIn(const std::byte* instance, const Ray& ray) {
  constexpr size_t kTranslation = offsetof(Instance, objectToWorld) + 3 * sizeof(Point);
  return intoObject(instance, widened(ray.origin) - readAt<Float4>(instance + kTranslation));
}

// A ray meets each node and item of a sound structure once at most.
int32_t budgetFor(const Structure& structure) {
  return static_cast<int32_t>(structure.header.nodeCount + structure.header.itemCount);
}

}  // namespace

Point objectOrigin(const Instance& instance, const Ray& ray) {
  return narrowed(originIn(reinterpret_cast<const std::byte*>(&instance), ray));
}

Point objectDirection(const Instance& instance, const Ray& ray) {
  return narrowed(intoObject(reinterpret_cast<const std::byte*>(&instance), widened(ray.direction)));
}

// A ray that is not finite would pass the test of every box.
inline bool Walk::aim(Float4 from, Float4 along) {
  constexpr int32_t kRow = Header::kRowBytes;
  origin = from;
  direction = along;
  nearRate = -1.0F / along;
  farRate = nearRate * kDistanceSlack;
  const Int4 near = Int4{0, 2 * kRow, 4 * kRow, 0} | (std::bit_cast<Int4>(along) >> 31 & kRow);
  nearPlaneBytes = std::bit_cast<decltype(nearPlaneBytes)>(near);
  farPlaneBytes = std::bit_cast<decltype(farPlaneBytes)>(near ^ kRow);
  return isFinite(from * 0.0F + along);
}

inline void Walk::aimAtTriangles() {
  static constexpr std::array<std::array<uint32_t, 3>, 4> kAxes{{{1, 2, 0}, {2, 0, 1}, {0, 1, 2}, {0, 1, 2}}};
  const Float4 size = magnitudeOf(direction);
  const auto [x, y, z] = kAxes[(size[1] > size[0] ? 1 : 0) + (size[2] > std::max(size[0], size[1]) ? 2 : 0)];
  axes = {x, y, z};
  shearOrigin = {origin[x], origin[y], origin[z]};
  shear = {direction[x] * -nearRate[z], direction[y] * -nearRate[z]};
}

inline void Walk::limitDistance() {
  reach = query->ray.maxDistance * kDistanceSlack;
  farthestKey = std::max(std::bit_cast<int32_t>(reach), 0) | static_cast<int32_t>(kWidth - 1);
}

inline void Walk::use(const Structure& structure) {
  nodes = structure.nodes();
  items = structure.items();
  nodeCount = structure.header.nodeCount;
  itemCount = structure.header.itemCount;
  triangleCount = structure.header.content == Content::Triangles ? itemCount : 0;
}

inline bool Walk::finish() const {
  query->terminate();
  return false;
}

inline bool Walk::isOpaque(bool byGeometry) const {
  const uint32_t flags = query->ray.flags;
  if ((flags & (kRayOpaque | kRayNoOpaque)) != 0) return (flags & kRayOpaque) != 0;
  if ((instance_.flags & (kInstanceOpaque | kInstanceNoOpaque)) != 0) return (instance_.flags & kInstanceOpaque) != 0;
  return byGeometry;
}

inline bool Walk::cullsOpacity(bool opaque) const {
  return (query->ray.flags & (opaque ? kRayCullOpaque : kRayCullNoOpaque)) != 0;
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
  child = kNoChild;
}

inline const Structure* Walk::openScene(Tracer& tracer) {
  const Structure* scene = tracer.open({lane_, query->ray.scene});
  isInObject_ = isInOpaqueMesh = false;
  if (scene != nullptr) use(*scene);
  return scene;
}

// The walk is in the scene. If the ray cannot hit the instance, it must return there.
inline const Structure* Walk::openObject(Tracer& tracer, uint32_t slot) {
  const Ray& ray = query->ray;
  const std::byte* instance = items + slot * sizeof(Instance);
  instance_ = readAt<InstanceTraits>(instance + offsetof(Instance, traits));
  if ((instance_.mask & ray.cullMask) == 0 || raw(instance_.object) == 0) return nullptr;
  const Structure* object = tracer.open({lane_, instance_.object, instance_.index});
  if (object == nullptr) return nullptr;
  const bool isMesh = object->header.content == Content::Triangles;
  if ((ray.flags & (isMesh ? kRaySkipTriangles : kRaySkipBoxes)) != 0 ||
      !aim(originIn(instance, ray), intoObject(instance, widened(ray.direction)))) {
    return nullptr;
  }
  if (isMesh) aimAtTriangles();
  use(*object);
  isInObject_ = true;
  isInOpaqueMesh = isMesh && isOpaque(object->header.isOpaque != 0);
  nearestItem_ = 0;
  instanceSlot_ = slot;
  return object;
}

inline bool Walk::enterObject(Tracer& tracer) {
  query->cursor.sceneBudget = budget;
  floor = top;
  const Structure* object = openObject(tracer, indexOf(child));
  if (object == nullptr) return returnToScene(tracer);
  budget = budgetFor(*object);
  child = object->header.root;
  return true;
}

bool Walk::returnToScene(Tracer& tracer) {
  top = std::exchange(floor, 0);
  child = kNoChild;
  const Structure* scene = top == 0 ? nullptr : openScene(tracer);
  if (scene == nullptr || !aim(widened(query->ray.origin), widened(query->ray.direction))) return finish();
  budget = std::clamp(query->cursor.sceneBudget, 0, budgetFor(*scene));
  return true;
}

bool Walk::leave(Tracer& tracer) {
  const bool hasEnough = (query->ray.flags & kRayTerminateOnFirstHit) != 0 && query->committed.type != HitType::None;
  return isInObject_ && floor != 0 && !hasEnough ? returnToScene(tracer) : finish();
}

// A shader may go on with a query that it never began, so the cursor is checked like the structure.
bool Walk::resume(Tracer& tracer) {
  const Cursor& cursor = query->cursor;
  top = cursor.top;
  floor = cursor.floor;
  const Hit& last = query->candidate;
  if (floor > top || top > cursor.forks.size() || last.instanceSlot >= itemCount) return finish();
  const Structure* object = openObject(tracer, last.instanceSlot);
  if (object == nullptr) return returnToScene(tracer);
  budget = std::clamp(cursor.objectBudget, 0, budgetFor(*object));
  if (cursor.pending != 0) {
    child = last.leaf;
    leafSize = leafSizeAt(items, triangleCount, indexOf(child));
    pending = cursor.pending & ((1U << leafSize) - 1);
    if (!testTriangles()) return false;
  }
  child = kNoChild;
  return true;
}

bool Walk::begin(Tracer& tracer, Query& given, uint32_t laneNumber) {
  query = &given;
  lane_ = laneNumber;
  given.candidate.type = HitType::None;
  if (given.isDone()) return false;
  minDistance = given.ray.minDistance;
  limitDistance();
  const Structure* scene = openScene(tracer);
  if (scene == nullptr || !(minDistance <= given.ray.maxDistance)) return finish();
  if (given.cursor.phase != Cursor::Phase::Fresh) return resume(tracer);

  top = floor = 0;
  budget = budgetFor(*scene);
  child = scene->header.root;
  return kindOf(child) == ChildKind::Item || aim(widened(given.ray.origin), widened(given.ray.direction)) || finish();
}

inline void Walk::describe(Hit& hit, HitType type, Label label, bool opaque) const {
  hit.type = type;
  hit.isOpaque = opaque ? 1 : 0;
  hit.primitiveIndex = label.primitive;
  hit.geometryIndex = label.geometryIndex();
  hit.instanceIndex = instance_.index;
  hit.customIndex = instance_.customIndex;
  hit.bindingOffset = instance_.bindingOffset;
  hit.instanceSlot = instanceSlot_;
  hit.leaf = child;
}

bool Walk::testTriangles() {
  Ray& ray = query->ray;
  const uint32_t culledFaces = (instance_.flags & kInstanceNoFaceCulling) != 0 ? 0 : ray.flags;
  const size_t rowBytes = leafSize * sizeof(float);
  while (pending != 0) {
    const auto place = static_cast<uint32_t>(std::countr_zero(pending));
    pending &= pending - 1;
    const std::byte* column = leafAt(items, indexOf(child)) + place * sizeof(float);
    const auto along = [&](uint32_t axis) {
      const std::byte* first = column + (kFirstCornerRow + axes[axis]) * rowBytes;
      return Float4{readAt<float>(first), readAt<float>(first + 3 * rowBytes), readAt<float>(first + 6 * rowBytes), 0} -
             shearOrigin[axis];
    };
    const Float4 depths = along(2);
    const std::optional<Crossing> crossing =
        crossTriangle(along(0) - shear[0] * depths, along(1) - shear[1] * depths, depths, direction[axes[2]]);
    if (!crossing) continue;
    const float distance = crossing->distance;
    const uint32_t item = indexOf(child) + place;
    const bool winsTie = distance == ray.maxDistance && item < nearestItem_ && isInOpaqueMesh;
    if (!(distance > minDistance && (distance < ray.maxDistance || winsTie))) continue;

    const Label label{readAt<uint32_t>(column), readAt<uint32_t>(column + rowBytes)};
    const bool opaque = isInOpaqueMesh || isOpaque(label.isOpaque());
    const bool isFrontFace = crossing->isFrontFace != ((instance_.flags & kInstanceFlipFacing) != 0);
    const uint32_t face = kRayCullBackFaces << (isFrontFace ? 1 : 0);
    static_assert(kRayCullFrontFaces == kRayCullBackFaces << 1);
    if (cullsOpacity(opaque) || (culledFaces & face) != 0) continue;

    Hit& hit = opaque ? query->committed : query->candidate;
    describe(hit, HitType::Triangle, label, opaque);
    hit.distance = distance;
    hit.barycentrics = crossing->barycentrics;
    hit.isFrontFace = isFrontFace ? 1 : 0;
    hit.placeInLeaf = place;
    if (!opaque) return pause();
    ray.maxDistance = distance;
    nearestItem_ = item;
    if (!isInOpaqueMesh && (ray.flags & kRayTerminateOnFirstHit) != 0) return finish();
    limitDistance();
  }
  return true;
}

inline bool Walk::visitBox() {
  const auto label = readAt<Label>(items + indexOf(child) * sizeof(Label));
  const bool opaque = isOpaque(label.isOpaque());
  child = kNoChild;
  if (cullsOpacity(opaque)) return true;
  describe(query->candidate, HitType::Box, label, opaque);
  pending = 0;
  return pause();
}

bool Walk::visitItem(Tracer& tracer) {
  if (triangleCount == 0 && indexOf(child) < itemCount) return isInObject_ ? visitBox() : enterObject(tracer);
  abandon(tracer);
  return true;
}

}  // namespace scoria::rays
