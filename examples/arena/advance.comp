#version 460
#extension GL_EXT_buffer_reference : require

// Moves each particle by its speed.
layout(local_size_x = 64) in;

layout(buffer_reference, std430, buffer_reference_align = 4) buffer Floats { float v[]; };

layout(push_constant) uniform Arguments {
  Floats positions;
  Floats speeds;
  uint count;
};

void main() {
  uint i = gl_GlobalInvocationID.x;
  if (i >= count) return;
  float speed = speeds.v[i];
  positions.v[i] += speed;
}
