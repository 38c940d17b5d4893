// The examples' geometry.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

namespace example {

// As in their shaders.
struct Vertex {
  std::array<float, 4> position;
  std::array<float, 4> normal;
};

struct Mesh {
  std::vector<Vertex> vertices;
  std::vector<uint32_t> indices;
};

// A tube that winds `around` times about the z axis and `through` times through a ring, within about one unit of the
// origin. With `openSeam` it has a bug: the last ring of vertices is joined to a next one instead of the first.
Mesh torusKnot(int around, int through, float thickness, bool openSeam);

// From -1 to 1 in x and z.
Mesh square();

}  // namespace example
