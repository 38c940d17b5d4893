#version 460

layout(local_size_x = 8) in;
layout(binding = 0) buffer Results { float results[]; };

void main() {
  uint id = gl_GlobalInvocationID.x;
  float sum = 0.0;
  for (uint i = 0; i < id + 2; ++i) sum += i;
  float never;
  if (id == 3) sum += never;  // unset
  results[id] = sum;  // store
}
