// The scene as shaders see it. Each draw is given one object, and finds all else through pointers.
#extension GL_EXT_buffer_reference : require
#extension GL_EXT_buffer_reference_uvec2 : require

struct Vertex {
  vec4 position;
  vec4 normal;
};
layout(buffer_reference, std430, buffer_reference_align = 16) readonly buffer Vertices { Vertex v[]; };
layout(buffer_reference, std430, buffer_reference_align = 8) readonly buffer Indices { uint v[]; };

layout(buffer_reference) buffer Object;
layout(buffer_reference, std430, buffer_reference_align = 16) readonly buffer Object {
  vec3 place;
  float scale;
  vec3 color;
  float metal;
  Vertices vertices;
  Indices indices;
  Object next;
  float turn;
};

layout(push_constant) uniform Arguments {
  Object object;
  Object shadowCasters;  // null, unless the object is the floor
  float mirror;          // -1 for a reflection in the floor, and otherwise 1
  float aspect;
};

const vec3 kEye = vec3(0, 3.1, 9.5);
const vec3 kTarget = vec3(0, 0.85, 0);
