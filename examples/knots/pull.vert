#version 460
#extension GL_GOOGLE_include_directive : require
#include "scene.glsl"

// There are no vertex or index buffers: each vertex fetches its own data.
layout(location = 0) out vec3 position;
layout(location = 1) centroid out vec3 normal;

vec4 project(vec3 point) {
  const vec3 forward = normalize(kTarget - kEye);
  const vec3 right = normalize(cross(forward, vec3(0, 1, 0)));
  const vec3 seen = (point - kEye) * mat3(right, cross(forward, right), forward);
  return vec4(3.9 * seen.x / aspect, 3.9 * seen.y, seen.z - 1, seen.z);
}

void main() {
  const uint index = object.indices.v[gl_VertexIndex];
  const Vertex vertex = object.vertices.v[index];

  const float c = cos(object.turn), s = sin(object.turn);
  const mat3 rotation = mat3(c, 0, -s, 0, 1, 0, s, 0, c);
  position = object.place + rotation * vertex.position.xyz * object.scale;
  normal = rotation * vertex.normal.xyz;
  gl_Position = project(position * vec3(1, mirror, 1));
}
