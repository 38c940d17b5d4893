#version 460
#extension GL_EXT_buffer_reference : require

layout(local_size_x = 64) in;
layout(buffer_reference) buffer Node;
layout(buffer_reference, std430, buffer_reference_align = 8) buffer Node { Node next; int value; };
layout(push_constant) uniform Push { Node head; Node stale; } push;
layout(binding = 0) buffer Results { int results[]; };

int valueOf(Node node) {
  int value = node.value;  // load
  return value;
}

void main() {
  uint id = gl_GlobalInvocationID.x;
  int sum = valueOf(id == 133 ? push.stale : push.head);  // call
  uint slot = id == 133 ? 256 : id;
  results[slot] = sum;  // store
  if (id != 200) {
    barrier();  // barrier
  }
}
