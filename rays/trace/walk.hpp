// A query while a Tracer moves it: its ray as the tests need it, and the structure that it is in.
//
// These are the steps that branch. Those that run for every node and leaf are in rounds_wide.hpp.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "rays/box.hpp"
#include "rays/tracer.hpp"

namespace scoria::rays {

// The far side of a box is taken to be this much farther, which covers the rounding of both sides' distances.
inline constexpr float kDistanceSlack = 1 + 0x1p-20F;

// The stack begins here, so that there is always an entry below its top.
inline constexpr uint32_t kStackBottom = 1;

// It has no initialisers, since an array of them is made for every call. The steps say whether the walk goes on.
struct Walk {
  bool begin(Tracer& tracer, Query& given, uint32_t laneNumber);

  // Tests the triangles of the leaf `child` that are in `pending`.
  bool testTriangles();

  // For a `child` that is neither a node nor a leaf.
  bool visitOther(Tracer& tracer);

  // Reports that the structure is damaged, and drops what is left of it.
  void abandon(Tracer& tracer);

  // For boxes.
  Point origin;
  Point reciprocal;                        // of the direction
  std::array<uint32_t, 3> nearPlaneBytes;  // in a Node
  float minDistance;
  float maxDistance;
  int32_t farthestKey;  // no entry of the stack with a greater key is worth a visit

  // For triangles, which are sheared so that the ray runs along the last of these axes.
  std::array<uint32_t, 3> axes;
  Point shearOrigin;
  std::array<float, 2> shear;
  float depthRate;

  const std::byte* nodes;
  const std::byte* items;
  uint32_t nodeCount;
  uint32_t itemCount;
  uint32_t triangleCount;  // zero if the items are something else

  Query* query;
  uint32_t top;  // these are as in the query's Cursor
  uint32_t floor;
  uint32_t pending;
  int32_t budget;
  uint32_t child;  // the one that has just left the stack
  uint32_t leafSize;

 private:
  bool aim(Float4 from, Float4 along);
  void aimAtTriangles(Float4 along);
  void limitDistance();
  void use(const Structure& structure);
  void pushRoot(const Structure& structure);
  const Structure* openScene(Tracer& tracer);
  const Structure* openObject(Tracer& tracer, uint32_t slot);
  bool enterObject(Tracer& tracer, uint32_t slot);
  bool returnToScene(Tracer& tracer);
  bool resume(Tracer& tracer);
  bool visitBox(Tracer& tracer);
  bool isOpaque(Label label) const;
  bool cullsOpacity(bool opaque) const;
  Hit hitOn(HitType type, Label label, bool opaque) const;
  bool pause();
  bool finish() const;

  uint32_t lane_;
  bool isInObject_;
  uint32_t instanceSlot_;
  Instance instance_;
};

}  // namespace scoria::rays
