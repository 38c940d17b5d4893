#version 460
#extension GL_GOOGLE_include_directive : require
#include "scene.glsl"

layout(location = 0) in vec3 position;
layout(location = 1) centroid in vec3 normal;
layout(location = 0) out vec4 color;

const vec3 kKeyLight = normalize(vec3(-0.6, 0.8, 0.55));
const vec3 kRimLight = normalize(vec3(0.9, 0.35, -0.3));
const vec3 kNight = vec3(0.006, 0.008, 0.016);

// A studio: a dim dome, a warm lamp and a cold one.
vec3 surroundings(vec3 direction) {
  return mix(vec3(0.03, 0.025, 0.03), vec3(0.4, 0.45, 0.6), smoothstep(-0.3, 0.9, direction.y)) +
         vec3(5, 4.4, 3.6) * smoothstep(0.86, 0.97, dot(direction, kKeyLight)) +
         vec3(0.9, 1.5, 2.6) * smoothstep(0.7, 0.95, dot(direction, kRimLight));
}

vec3 shadeKnot() {
  const vec3 outward = normalize(normal);
  const vec3 view = normalize(position - kEye * vec3(1, mirror, 1));
  const float grazing = 0.4 * pow(clamp(1 + dot(view, outward), 0, 1), 5);
  const vec3 gloss = mix(mix(vec3(0.07), object.color, object.metal), vec3(1), grazing);
  const vec3 diffuse = object.color * (0.12 + 0.06 * outward.y + 0.9 * max(dot(outward, kKeyLight), 0));
  const vec3 light = diffuse * (1 - 0.75 * object.metal) + gloss * surroundings(reflect(view, outward));
  return 1 - exp(-1.5 * light);
}

// Tiles under a spotlight, with a soft shadow below each object of the list.
vec3 shadeFloor() {
  const vec2 toJoint = abs(fract(position.xz) - 0.5) / fwidth(position.xz);
  float light = exp(-0.03 * dot(position.xz, position.xz)) * mix(0.55, 1, min(min(toJoint.x, toJoint.y), 1));
  for (Object caster = shadowCasters; uvec2(caster) != uvec2(0); caster = caster.next) {
    const vec2 offset = (position.xz - caster.place.xz) / caster.scale - vec2(0.2, -0.1);
    light *= 1 - 0.85 * exp(-1.3 * dot(offset, offset));
  }
  return kNight + object.color * light;
}

void main() {
  if (uvec2(shadowCasters) != uvec2(0)) {
    color = vec4(shadeFloor(), 0.8);
  } else {
    color = vec4(mix(kNight, shadeKnot(), mirror > 0 ? 1 : exp(-1.1 * position.y)), 1);
  }
}
