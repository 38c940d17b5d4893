// A query while a Tracer moves it: its ray as the tests need it, and the structure that it is in.
//
// These are the steps that branch. Those that run for every node and leaf are in steps_wide.hpp.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "rays/box.hpp"
#include "rays/tracer.hpp"

namespace scoria::rays {

// The far side of a box is taken to be this much farther, which covers the rounding of both sides' distances.
inline constexpr float kDistanceSlack = 1 + 0x1p-20F;

// It has no initialisers, since an array of them is made for every call. The steps say whether the walk goes on.
struct Walk {
  bool begin(Tracer& tracer, Query& given, uint32_t laneNumber);

  // Tests the triangles of the leaf `child` that are in `pending`.
  bool testTriangles();

  // For a `child` that is an instance or a box.
  bool visitItem(Tracer& tracer);

  // For when nothing is left of the structure that it is in.
  bool leave(Tracer& tracer);

  // Reports that the structure is damaged, and drops what is left of it.
  void abandon(Tracer& tracer);

  // For boxes.
  Float4 origin;
  Float4 direction;
  Float4 nearRate;                         // by which a plane's distance grows with the origin
  Float4 farRate;                          // the same, with the slack
  std::array<uint32_t, 4> nearPlaneBytes;  // in a Node
  std::array<uint32_t, 4> farPlaneBytes;
  float minDistance;
  float reach;          // the greatest distance, with the slack
  int32_t farthestKey;  // the same, as in a Cursor::Fork

  // For triangles, which are sheared so that the ray runs along the last of these axes.
  std::array<uint32_t, 3> axes;
  Point shearOrigin;
  std::array<float, 2> shear;

  uint32_t nodeCount;
  uint32_t itemCount;
  uint32_t triangleCount;  // zero if the items are something else
  const std::byte* nodes;
  const std::byte* items;

  Query* query;
  uint32_t top;  // these are as in the query's Cursor
  uint32_t floor;
  uint32_t pending;
  int32_t budget;
  uint32_t child;  // to visit next. With kNoChild, one comes from the stack
  uint32_t leafSize;

  // It is in an object whose triangles are all opaque to it. There it finds the nearest, or of those the one that is
  // stored first, in whatever order it visits them. Even a ray that ends at its first hit does so.
  bool isInOpaqueMesh;

 private:
  bool aim(Float4 from, Float4 along);
  void aimAtTriangles();
  void limitDistance();
  void use(const Structure& structure);
  const Structure* openScene(Tracer& tracer);
  const Structure* openObject(Tracer& tracer, uint32_t slot);
  bool enterObject(Tracer& tracer);
  bool returnToScene(Tracer& tracer);
  bool resume(Tracer& tracer);
  bool visitBox();
  bool isOpaque(bool byGeometry) const;
  bool cullsOpacity(bool opaque) const;
  void describe(Hit& hit, HitType type, Label label, bool opaque) const;
  bool pause();
  bool finish() const;

  bool isInObject_;
  uint32_t lane_;
  uint32_t nearestItem_;  // of the hit that has been committed in this object; zero before there is one
  uint32_t instanceSlot_;
  InstanceTraits instance_;
};

}  // namespace scoria::rays
