// Makes the shapes of every primitive that is not a plain filled triangle: it clips them, and widens lines and points.
// A cut makes no new vertex, only a point with weights of the old ones, so clipping never touches a varying.
#pragma once

#include <vector>

#include "raster/geometry/shape.hpp"

namespace scoria::raster {

// Appends to `shapes`, which get their outlines, planes and facing. `planes` is the outcode bits to clip against.
// Returns false if nothing is left after clipping.
bool makeShapes(const Draw& draw, const Vertices& vertices, uint32_t planes, std::vector<Shape>& shapes);

}  // namespace scoria::raster
