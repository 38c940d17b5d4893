#version 460
#extension GL_EXT_buffer_reference : require
#extension GL_EXT_buffer_reference_uvec2 : require

// Adds up the values in a linked list of arrays. The invocations of one workgroup share each array.
layout(local_size_x = 64) in;

layout(buffer_reference, std430, buffer_reference_align = 8) buffer Uints { uint v[]; };

layout(buffer_reference) buffer Node;
layout(buffer_reference, std430, buffer_reference_align = 8) buffer Node {
  Node next;
  Uints values;
  uint count;
};

layout(push_constant) uniform Arguments {
  Node head;
  Uints total;
};

uint sumOfShare(Node node) {
  uint sum = 0;
#ifdef OFF_BY_ONE
  for (uint i = gl_LocalInvocationID.x; i <= node.count; i += gl_WorkGroupSize.x)
#else
  for (uint i = gl_LocalInvocationID.x; i < node.count; i += gl_WorkGroupSize.x)
#endif
    sum += node.values.v[i];
  return sum;
}

void main() {
  uint sum = 0;
  for (Node node = head; uvec2(node) != uvec2(0); node = node.next)
    sum += sumOfShare(node);
  atomicAdd(total.v[0], sum);
}
