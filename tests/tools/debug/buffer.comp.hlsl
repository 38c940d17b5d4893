RWStructuredBuffer<float> results : register(u0);

[numthreads(8, 1, 1)]
void main(uint3 id : SV_DispatchThreadID) {
  results[id.x] = 2 * id.x;
  results[32 + id.x] = 1;  // second
}
