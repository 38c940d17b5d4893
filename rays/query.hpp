// One ray on its way through a scene: what it has hit, and where to go on. A Tracer moves it.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "memory/device_address.hpp"

namespace scoria::rays {

using Point = std::array<float, 3>;

// SPIR-V's ray flags.
inline constexpr uint32_t kRayOpaque = 0x1;
inline constexpr uint32_t kRayNoOpaque = 0x2;
inline constexpr uint32_t kRayTerminateOnFirstHit = 0x4;
inline constexpr uint32_t kRaySkipClosestHitShader = 0x8;
inline constexpr uint32_t kRayCullBackFaces = 0x10;
inline constexpr uint32_t kRayCullFrontFaces = 0x20;
inline constexpr uint32_t kRayCullOpaque = 0x40;
inline constexpr uint32_t kRayCullNoOpaque = 0x80;
inline constexpr uint32_t kRaySkipTriangles = 0x100;
inline constexpr uint32_t kRaySkipBoxes = 0x200;

struct Ray {
  memory::DeviceAddress scene;
  Point origin;
  float minDistance;
  Point direction;
  float maxDistance;  // in a Query, it shrinks to the distance of the committed hit
  uint32_t flags;
  uint32_t cullMask;
};

// The values are those of SPIR-V's committed intersection types.
enum class HitType : uint32_t { None, Triangle, Box };

struct Hit {
  HitType type;
  float distance;  // a candidate box has none
  std::array<float, 2> barycentrics;
  uint32_t isFrontFace;
  uint32_t isOpaque;  // after the flags of the instance and of the ray
  uint32_t primitiveIndex;
  uint32_t geometryIndex;
  uint32_t instanceIndex;
  uint32_t customIndex;
  uint32_t bindingOffset;  // the instance's, in the shader binding table

  // Where a Tracer finds the rest.
  uint32_t instanceSlot;
  uint32_t leaf;
  uint32_t placeInLeaf;
};

inline constexpr uint32_t kWidth = 16;     // the most children of a node, and the most triangles of a leaf
inline constexpr uint32_t kMaxLevels = 9;  // of nodes in one structure

// What is left to visit: a stack of nodes, from the scene's root down. It is the Tracer's own.
struct Cursor {
  enum class Phase : uint32_t { Done, Fresh, AtCandidate };

  // A child's key is the bits of its distance, with its place in the last four. It is INT32_MAX once there is no need
  // to visit it.
  struct Fork {
    std::array<int32_t, kWidth> keys;
    std::array<uint32_t, kWidth> children;
  };

  Phase phase;
  uint32_t top;         // of the stack
  uint32_t floor;       // the forks below it are the scene's, and the others the instance's
  uint32_t pending;     // the triangles of the candidate's leaf that are still to be tested
  int32_t sceneBudget;  // how many more children a ray could meet in a sound structure
  int32_t objectBudget;
  uint64_t unused;  // puts the forks of a Query on cache lines
  std::array<Fork, size_t{2} * kMaxLevels> forks;
};

// It has no constructor, and holds no host pointer. Any bytes make a query that is safe to use.
struct Query {
  void start(const Ray& given) {
    ray = given;
    candidate = {};
    committed = {.distance = given.maxDistance};
    cursor.phase = Cursor::Phase::Fresh;
  }

  void terminate() { cursor.phase = Cursor::Phase::Done; }
  bool isDone() const { return cursor.phase == Cursor::Phase::Done; }

  // Commits the candidate, if that is a triangle.
  void confirm() {
    if (candidate.type == HitType::Triangle) commit(candidate.distance);
  }

  // Whether a hit at this distance would replace the committed one.
  bool admits(float distance) const { return distance >= ray.minDistance && distance <= ray.maxDistance; }

  // Commits a hit in the candidate, if that is a box. It may be called several times for one box.
  void generate(float distance) {
    if (candidate.type == HitType::Box && admits(distance)) commit(distance);
  }

  void commit(float distance) {
    committed = candidate;
    committed.distance = ray.maxDistance = distance;
    if ((ray.flags & kRayTerminateOnFirstHit) != 0) terminate();
  }

  Ray ray;
  Hit candidate;
  Hit committed;
  Cursor cursor;
};

}  // namespace scoria::rays
