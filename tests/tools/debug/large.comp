#version 460

layout(binding = 0) buffer Results { float results[]; };

struct Row { uint cells[100]; };

Row squares() {
  Row row;
  for (uint i = 0; i < 100; ++i) row.cells[i] = i * i;
  return row;
}

uint pick(const Row byValue, Row copied) {
  return byValue.cells[9] + copied.cells[gl_GlobalInvocationID.x % 100];  // pick
}

void main() {
  Row made = squares();
  results[gl_GlobalInvocationID.x] = pick(made, made);
}
