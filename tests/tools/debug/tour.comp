#version 460
#extension GL_EXT_buffer_reference : require
#extension GL_KHR_shader_subgroup_arithmetic : require
#extension GL_EXT_shader_explicit_arithmetic_types : require

// The tests find lines by the words in their comments.
layout(local_size_x = 64) in;
layout(constant_id = 0) const int kRounds = 3;

layout(buffer_reference) buffer Node;
layout(buffer_reference, std430, buffer_reference_align = 8) buffer Node { Node next; int value; };
layout(push_constant) uniform Push { Node head; Node stale; float scale; } push;
layout(binding = 0) buffer Results { float results[]; };
layout(binding = 1, std140) uniform Table { float spaced[2]; mat2 columns; layout(row_major) mat2 flipped; } table;
layout(binding = 2) buffer Part { int words[]; } parts[2];

struct Particle { vec3 position; int age; bool alive; };
shared uint tile[64];
shared bool ready;
int calls;  // with -gVS, glslang 12 may crash on an initialiser here

float square(float x) {
  ++calls;  // square
  return x * x;
}

vec2 blend(float a, inout int count) {
  float squared = square(a);  // blend
  count += 2;
  return vec2(squared, a);
}

Particle spawn(uint id) {
  return Particle(vec3(id, 2, 3), int(id) + 1, true);  // spawn
}

void main() {
  uint id = gl_GlobalInvocationID.x;  // first
  int count = 0;
  calls = 0;
  vec2 pair = blend(float(id), count);  // call
  Particle particle = spawn(id);
  mat2 turn = mat2(1, 2, 3, id);
  int64_t wide = -int64_t(id) << 32;
  float16_t small = float16_t(id) / 2.0hf;
  int slots[4] = int[](0, 0, 0, 0);
  slots[id % 4] = 7;
  Node node = push.head;
  if (id % 2 == 1) {  // branch
    count += 100;  // odd
  } else {
    count += 200;  // even
  }
  for (int round = 0; round < kRounds; ++round) {  // loop
    int tens = round * 10;  // body
    count += tens;
  }
  tile[gl_LocalInvocationIndex] = id;  // share
  ready = true;
  barrier();
  uint mirrored = tile[63 - gl_LocalInvocationIndex];  // after
  uint total = subgroupAdd(id);
  float product = pair.x * 0.1;
  float fused = product - float(id * id) / 10.0;
  if (!ready || wide > 0 || slots[0] + particle.age + turn[1].y + small < 0) return;
  count += node.next.value + parts[1].words[2] + calls;
  results[id] = fused * 1e6 + push.scale * (count + mirrored + total) + table.spaced[1];  // last
}
