// Scenes of one draw. Each spends its time in a different part of the pipeline.
#include <algorithm>
#include <cmath>

#include "bench/cases/workload.hpp"
#include "bench/scenes/props.hpp"

namespace scoria::bench {

// Three sheets of 115,200 triangles of eight pixels each, indexed, whose vertices are pulled through a pointer. The
// second hides the first and the third.
Scene smallTriangles(Gpu& gpu) {
  constexpr uint32_t kColumns = kFrame.width / 4;
  constexpr uint32_t kRows = kFrame.height / 4;
  const Buffer noise = randomFloats(gpu, 3 * (kColumns + 1) * (kRows + 1), -0.2, 0.2);
  const float* shift = noise.data<float>();
  std::vector<std::array<float, 5>> vertices;
  std::vector<uint32_t> indices;
  for (uint32_t row = 0; row <= kRows; ++row) {
    for (uint32_t column = 0; column <= kColumns; ++column, shift += 3) {
      const float u = (static_cast<float>(column) + (column % kColumns == 0 ? 0 : shift[0])) / kColumns;
      const float v = (static_cast<float>(row) + (row % kRows == 0 ? 0 : shift[1])) / kRows;
      const float distance = 2 + shift[2];
      const auto here = static_cast<uint32_t>(vertices.size());
      const uint32_t below = here + kColumns + 1;
      vertices.push_back({(2 * u - 1) * distance, (2 * v - 1) * distance, distance, u, v});
      if (row < kRows && column < kColumns) {
        indices.insert(indices.end(), {here, here + 1, below, here + 1, below + 1, below});
      }
    }
  }
  const Buffer indexBuffer = gpu.buffer("indices", indices);
  const std::array<float, 16> projection{1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 0, 1, 0, 0, 1, 0};
  return {.size = kFrame,
          .hasDepth = true,
          .draws = {{.corners = tests::Corners{},
                     .vertex = R"(
      struct Vertex { vec3 position; vec2 uv; };
      layout(buffer_reference, scalar, buffer_reference_align = 4) readonly buffer Mesh { Vertex vertices[]; };
      layout(push_constant) uniform Push { mat4 projection; Mesh mesh; Floats depths; };
      layout(location = 0) out vec3 shade;
      void main() {
        const Vertex vertex = mesh.vertices[gl_VertexIndex];
        const float depth = depths.v[gl_InstanceIndex];
        gl_Position = projection * vec4(vertex.position, 1);
        gl_Position.z *= depth;
        shade = vec3(vertex.uv, depth);
      })",
                     .fragment = R"(layout(location = 0) in vec3 shade;
                                  layout(location = 0) out vec4 color;
                                  void main() { color = vec4(shade, 1); })",
                     .push = {projection, gpu.buffer("vertices", vertices),
                              gpu.buffer("depths", std::vector{0.9F, 0.3F, 0.6F})},
                     .commands =
                         [=](VkCommandBuffer commands) {
                           vkCmdBindIndexBuffer(commands, indexBuffer.handle, 0, VK_INDEX_TYPE_UINT32);
                           vkCmdDrawIndexed(commands, kColumns * kRows * 6, 3, 0, 0, 0);
                         }}},
          .expected = [](double x, double y) { return Rgb{x / kFrame.width, y / kFrame.height, 0.3}; }};
}

// One triangle over 1920 by 1080 pixels, with a turned, repeating texture that is filtered between two levels.
Scene texturedFill(Gpu& gpu) {
  constexpr VkExtent2D kSize{1920, 1080};
  return {.size = kSize,
          .draws = {{.vertex = R"(layout(location = 0) in vec4 position;
                                layout(location = 0) out vec2 uv;
                                void main() {
                                  gl_Position = position;
                                  uv = mat2(1.2, 0.4, -0.2, 0.7) * position.xy;
                                })",
                     .fragment = R"(layout(binding = 0) uniform sampler2D plaid;
                                  layout(location = 0) in vec2 uv;
                                  layout(location = 0) out vec4 color;
                                  void main() { color = texture(plaid, uv); })",
                     .bindings = {filtered(gpu, plaidTexture(gpu))}}},
          .expected =
              [=](double x, double y) {
                const double across = 2 * x / kSize.width - 1;
                const double down = 2 * y / kSize.height - 1;
                return plaid(1.2 * across - 0.2 * down, 0.4 * across + 0.7 * down);
              },
          .toleranceSteps = 3};
}

// 200 translucent panes, each a twelfth of the frame, which fade from left to right.
Scene blendedOverdraw(Gpu& gpu) {
  constexpr uint32_t kPanes = 200;
  constexpr float kWidth = 320;
  constexpr float kHeight = 240;
  const Buffer lefts = randomWords(gpu, kPanes, kFrame.width - static_cast<uint32_t>(kWidth));
  const Buffer tops = randomWords(gpu, kPanes, kFrame.height - static_cast<uint32_t>(kHeight));
  const Buffer colors = randomFloats(gpu, 4 * kPanes, 0, 1);
  tests::Corners corners;
  for (uint32_t pane = 0; pane < kPanes; ++pane) {
    const auto left = static_cast<float>(lefts.data()[pane]);
    const auto top = static_cast<float>(tops.data()[pane]);
    std::ranges::copy(tests::rectangle(left, top, left + kWidth, top + kHeight), std::back_inserter(corners));
  }
  return {.size = kFrame,
          .draws = {{.corners = corners,
                     .vertex = R"(layout(push_constant) uniform Push { Vec4s colors; };
                                layout(location = 0) in vec4 position;
                                layout(location = 0) out vec4 tint;
                                void main() {
                                  const int corner = gl_VertexIndex % 6;
                                  const bool isRight = corner == 1 || corner == 3 || corner == 4;
                                  gl_Position = position;
                                  tint = vec4(colors.v[gl_VertexIndex / 6].rgb, isRight ? 0.25 : 0.75);
                                })",
                     .fragment = R"(layout(location = 0) in vec4 tint;
                                  layout(location = 0) out vec4 color;
                                  void main() { color = tint; })",
                     .push = {colors},
                     .state =
                         [](tests::State& state) {
                           state.blend(VK_BLEND_FACTOR_SRC_ALPHA, VK_BLEND_FACTOR_ONE_MINUS_SRC_ALPHA);
                         }}},
          .expected =
              [=](double x, double y) {
                Rgb sum{};
                for (size_t pane = 0; pane < kPanes; ++pane) {
                  const double across = (x - lefts.data()[pane]) / kWidth;
                  const double down = (y - tops.data()[pane]) / kHeight;
                  if (across < 0 || across > 1 || down < 0 || down > 1) continue;
                  for (size_t i = 0; i < sum.size(); ++i) {
                    sum[i] = std::lerp(sum[i], double{colors.data<float>()[4 * pane + i]}, 0.75 - across / 2);
                  }
                }
                return sum;
              },
          .toleranceSteps = 4};
}

// A rippled surface under 32 point lights, which are read through a pointer, each with a diffuse and a specular term.
Scene heavyFragments(Gpu& gpu) {
  constexpr uint32_t kLights = 32;
  const Buffer lights = randomFloats(gpu, 8 * kLights, 0.1, 1);  // a position and a colour
  return {.size = kFrame,
          .draws = {{.fragment = R"(
      layout(push_constant) uniform Push { Vec4s lights; uint count; };
      layout(location = 0) out vec4 color;
      void main() {
        const vec3 place = vec3(gl_FragCoord.xy / 1280, 0);
        const vec3 normal = normalize(vec3(sin(place.x * 40), cos(place.y * 30), 3));
        vec3 sum = vec3(0);
        for (uint i = 0; i < count; ++i) {
          const vec3 offset = lights.v[2 * i].xyz - place;
          const vec3 direction = normalize(offset);
          const float diffuse = max(dot(normal, direction), 0);
          const float specular = pow(max(dot(normal, normalize(direction + vec3(0, 0, 1))), 0.001), 24);
          sum += lights.v[2 * i + 1].rgb * (diffuse + specular) / (1 + 20 * dot(offset, offset));
        }
        color = vec4(sum / (1 + sum), 1);
      })",
                     .push = {lights, kLights}}},
          .expected = [=](double x, double y) {
            const Rgb normal = unitOf({std::sin(x / 1280 * 40), std::cos(y / 1280 * 30), 3});
            Rgb sum{};
            for (size_t light = 0; light < kLights; ++light) {
              const float* numbers = lights.data<float>() + 8 * light;
              const Rgb offset{numbers[0] - x / 1280, numbers[1] - y / 1280, numbers[2]};
              const Rgb direction = unitOf(offset);
              const double gloss =
                  std::max(dotOf(normal, unitOf({direction[0], direction[1], direction[2] + 1})), 0.001);
              const double strength =
                  (std::max(dotOf(normal, direction), 0.0) + std::pow(gloss, 24)) / (1 + 20 * dotOf(offset, offset));
              for (size_t i = 0; i < sum.size(); ++i) sum[i] += numbers[4 + i] * strength;
            }
            for (double& channel : sum) channel /= 1 + channel;
            return sum;
          }};
}

}  // namespace scoria::bench
