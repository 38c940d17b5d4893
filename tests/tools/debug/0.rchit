#version 460
#extension GL_EXT_ray_tracing : require
layout(shaderRecordEXT) buffer Record { float tint; };
layout(location = 0) rayPayloadInEXT float shade;

void main() {
  const float lit = tint * gl_HitTEXT; // lit
  shade += lit; // add
}
