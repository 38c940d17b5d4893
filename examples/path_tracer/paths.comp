#version 460
#extension GL_EXT_buffer_reference : require
#extension GL_EXT_ray_query : require
// One invocation for each pixel. The light is a sky with a large, soft lamp in it.
layout(local_size_x = 16, local_size_y = 16) in;

const uint kMatte = 0, kMetal = 1, kGlass = 2;
const int kMostBounces = 7;
const vec3 kLamp = normalize(vec3(-0.6, 0.9, 0.55));
const float kLampEdge = 0.86;  // the cosine of its radius

struct Vertex {
  vec4 position;
  vec4 normal;
};
layout(buffer_reference, std430) readonly buffer Vertices { Vertex v[]; };
layout(buffer_reference, std430, buffer_reference_align = 4) readonly buffer Indices { uint v[]; };

struct Object {
  vec3 color;
  uint finish;
  Vertices vertices;
  Indices indices;
};
layout(buffer_reference, std430) readonly buffer Objects { Object v[]; };
layout(buffer_reference, std430, buffer_reference_align = 4) writeonly buffer Pixels { uint v[]; };

layout(push_constant) uniform Arguments {
  uvec2 scene;
  Objects objects;
  Pixels pixels;
  uint samples;
};

uint seed;

float random() {
  seed = seed * 1664525u + 1013904223u;
  const uint mixed = (seed ^ seed >> 15) * 2246822519u;
  return float(mixed >> 8) / float(1 << 24);
}

vec3 randomDirection() {
  const float z = 2 * random() - 1, angle = 6.2831853 * random();
  return vec3(sqrt(1 - z * z) * vec2(cos(angle), sin(angle)), z);
}

vec3 sky(vec3 direction) {
  const vec3 air = mix(vec3(0.62, 0.62, 0.66), vec3(0.16, 0.27, 0.55), sqrt(max(direction.y, 0)));
  return air + vec3(5, 4.4, 3.5) * smoothstep(kLampEdge, 0.9, dot(direction, kLamp));
}

// The first crossing of the unit sphere that is ahead of the ray, or -1.
float distanceToBall(vec3 origin, vec3 direction) {
  const float square = dot(direction, direction), middle = -dot(origin, direction) / square;
  const vec3 nearest = origin + middle * direction;
  const float halfSquared = (1 - dot(nearest, nearest)) / square;
  if (halfSquared < 0) return -1;
  return middle + (middle - sqrt(halfSquared) > 1e-3 ? -1 : 1) * sqrt(halfSquared);
}

// Moves `origin` to what the ray hits. Gives that object's index, or -1.
int advance(inout vec3 origin, vec3 direction, out vec3 normal) {
  rayQueryEXT query;
  float nearest = 1e4;
  rayQueryInitializeEXT(query, accelerationStructureEXT(scene), 0, 0xFF, origin, 1e-3, direction, nearest);
  while (rayQueryProceedEXT(query)) {
    const float distance = distanceToBall(rayQueryGetIntersectionObjectRayOriginEXT(query, false),
                                          rayQueryGetIntersectionObjectRayDirectionEXT(query, false));
    if (rayQueryGetIntersectionTypeEXT(query, true) != 0) nearest = rayQueryGetIntersectionTEXT(query, true);
    if (distance >= 1e-3 && distance <= nearest) rayQueryGenerateIntersectionEXT(query, distance);
  }
  const uint type = rayQueryGetIntersectionTypeEXT(query, true);
  if (type == gl_RayQueryCommittedIntersectionNoneEXT) return -1;

  const int index = rayQueryGetIntersectionInstanceIdEXT(query, true);
  const mat4x3 toWorld = rayQueryGetIntersectionObjectToWorldEXT(query, true);
  origin += direction * rayQueryGetIntersectionTEXT(query, true);
  normal = origin - toWorld[3];
  if (type == gl_RayQueryCommittedIntersectionTriangleEXT) {
    Vertices vertices = objects.v[index].vertices;
    Indices indices = objects.v[index].indices;
    const int first = 3 * rayQueryGetIntersectionPrimitiveIndexEXT(query, true);
    const vec2 weights = rayQueryGetIntersectionBarycentricsEXT(query, true);
    normal = toWorld * (vertices.v[indices.v[first]].normal * (1 - weights.x - weights.y) +
                        vertices.v[indices.v[first + 1]].normal * weights.x +
                        vertices.v[indices.v[first + 2]].normal * weights.y);
  }
  normal = normalize(normal);
  return index;
}

// Half of these rays go towards the lamp, which makes for less noise. `tint` takes the weight that corrects for that.
vec3 scatterWidely(vec3 normal, inout vec3 tint) {
  const vec3 anywhere = randomDirection();
  const float height = mix(kLampEdge, 1.0, random());
  const vec3 toLamp = kLamp * height + normalize(cross(kLamp, anywhere) + 1e-9) * sqrt(max(1 - height * height, 0));
  const vec3 direction = random() < 0.5 ? toLamp : normalize(normal + 0.999 * anywhere);
  const float diffuse = max(dot(direction, normal), 1e-6);
  tint *= 2 * diffuse / (diffuse + (dot(direction, kLamp) >= kLampEdge ? 0.5 / (1 - kLampEdge) : 0));
  return direction;
}

vec3 scatter(uint finish, vec3 direction, vec3 normal, inout vec3 tint) {
  const float facing = -dot(direction, normal);
  const vec3 side = facing > 0 ? normal : -normal;
  if (finish == kMatte) return scatterWidely(side, tint);
  if (finish == kMetal) return reflect(direction, side) + 0.04 * randomDirection();
  const vec3 bent = refract(direction, side, facing > 0 ? 1 / 1.5 : 1.5);
  const float grazing = max(1 - abs(facing), 1e-6);
  return bent == vec3(0) || random() < 0.04 + 0.96 * pow(grazing, 5) ? reflect(direction, side) : bent;
}

vec3 lightFrom(vec3 origin, vec3 direction) {
  vec3 tint = vec3(1);
  for (int bounce = 0; bounce < kMostBounces; ++bounce) {
    vec3 normal;
    const int index = advance(origin, direction, normal);
    if (index < 0) return tint * sky(direction);
    tint *= objects.v[index].color;
    direction = normalize(scatter(objects.v[index].finish, direction, normal, tint));
  }
  return vec3(0);
}

void main() {
  const uvec2 size = gl_NumWorkGroups.xy * gl_WorkGroupSize.xy, pixel = gl_GlobalInvocationID.xy;
  seed = (pixel.y * size.x + pixel.x) * 2654435761u;
  const vec3 ahead = normalize(vec3(0, -0.18, -1)), up = cross(vec3(1, 0, 0), ahead);
  vec3 light = vec3(0);
  for (uint i = 0; i < samples; ++i) {
    const vec2 place = (vec2(pixel) + vec2(random(), random()) - vec2(size) / 2) / size.y * 0.44;
    light += lightFrom(vec3(0, 2.9, 9), normalize(ahead + vec3(place.x, 0, 0) - up * place.y));
  }
  const vec3 color = 1 - exp(-1.5 * light / samples);
  pixels.v[pixel.y * size.x + pixel.x] = packUnorm4x8(vec4(sqrt(color.bgr), 1));
}
