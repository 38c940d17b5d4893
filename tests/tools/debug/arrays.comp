#version 460
#extension GL_EXT_buffer_reference : require

layout(buffer_reference, buffer_reference_align = 4) buffer Words { int v[]; };
layout(push_constant) uniform Push { Words words; };
layout(binding = 0) buffer Results { float results[]; };

void main() {
  results[gl_GlobalInvocationID.x] = words.v[2];  // store
}
