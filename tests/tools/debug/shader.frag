#version 460

layout(location = 0) out float color;

float shade(vec2 place) {
  float slope = dFdx(place.x * place.x);  // derivative
  return slope + place.y;                 // sum
}

void main() {
  vec2 place = floor(gl_FragCoord.xy);
  if (place.x == 7) discard;
  color = shade(place);  // call
}
