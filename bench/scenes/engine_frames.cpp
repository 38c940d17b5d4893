// Scenes shaped like the frames of a game engine: many draws, many pipelines, many samples and several passes.
#include <algorithm>
#include <cmath>

#include "bench/cases/workload.hpp"
#include "bench/scenes/props.hpp"

namespace scoria::bench {
namespace {

using tests::Binding;

// One object in each square cell of the frame, with a matrix and a tint of its own in a storage buffer.
class Objects {
 public:
  // An object is in the middle of its cell, and takes this `share` of each side.
  Objects(Gpu& gpu, uint32_t cellPixels, float share)
      : cellPixels_(cellPixels), tints_(randomFloats(gpu, 3 * count(), 0.2, 1)) {
    const float width = 2.0F * static_cast<float>(cellPixels) / kFrame.width;
    const float height = 2.0F * static_cast<float>(cellPixels) / kFrame.height;
    std::vector<std::array<float, 20>> records;
    for (uint32_t object = 0; object < count(); ++object) {
      const uint32_t row = object / columns();
      const float left = (static_cast<float>(object % columns()) + (1 - share) / 2) * width - 1;
      const float top = (static_cast<float>(row) + (1 - share) / 2) * height - 1;
      const float* tint = tints_.data<float>() + 3 * object;
      records.push_back({share * width, 0,   0,   0, 0,       share * height, 0,       0, 0, 0, 0.1, 0,
                         left,          top, 0.5, 1, tint[0], tint[1],        tint[2], 1});
    }
    records_ = gpu.buffer("objects", records);
  }

  static constexpr const char* kVertexShader = R"(
      struct Object { mat4 transform; vec4 tint; };
      layout(binding = 0) readonly buffer Objects { Object objects[]; };
      layout(location = 0) in vec3 position;
      layout(location = 0) out vec2 uv;
      layout(location = 1) out vec3 tint;
      void main() {
        gl_Position = objects[gl_InstanceIndex].transform * vec4(position, 1);
        uv = position.xy;
        tint = objects[gl_InstanceIndex].tint.rgb;
      })";

  const Buffer& records() const { return records_; }
  uint32_t count() const { return columns() * (kFrame.height / cellPixels_); }
  uint32_t objectAt(double x, double y) const {
    return static_cast<uint32_t>(y) / cellPixels_ * columns() + static_cast<uint32_t>(x) / cellPixels_;
  }
  double inCell(double pixels) const { return std::fmod(pixels, cellPixels_) / cellPixels_; }

  // Diffuse and specular light on a rounded surface. The next function is the same in C++.
  static std::string litShader(double gloss) {
    return "const float gloss = " + std::to_string(gloss) + R"(;
      layout(location = 0) in vec2 uv;
      layout(location = 1) in vec3 tint;
      layout(location = 0) out vec4 color;
      void main() {
        const vec3 normal = normalize(vec3(uv - 0.5, 0.6));
        const float diffuse = max(dot(normal, normalize(vec3(1, -1, 2))), 0);
        const float specular = pow(max(dot(normal, normalize(vec3(1, -1, 4))), 0.001), gloss);
        color = vec4(tint * (0.1 + 0.6 * diffuse) + 0.3 * specular, 1);
      })";
  }

  // Of objects that fill their cells.
  Rgb litColor(double x, double y, double gloss) const {
    const Rgb normal = unitOf({inCell(x) - 0.5, inCell(y) - 0.5, 0.6});
    const double diffuse = std::max(dotOf(normal, unitOf({1, -1, 2})), 0.0);
    const double specular = std::pow(std::max(dotOf(normal, unitOf({1, -1, 4})), 0.001), gloss);
    Rgb color{};
    for (size_t i = 0; i < color.size(); ++i)
      color[i] = tints_.data<float>()[3 * objectAt(x, y) + i] * (0.1 + 0.6 * diffuse) + 0.3 * specular;
    return color;
  }

 private:
  uint32_t columns() const { return kFrame.width / cellPixels_; }

  uint32_t cellPixels_;
  Buffer tints_;
  Buffer records_;
};

// Over the whole pass. `body` sets `color` from `uv`, which goes from zero to one, and from the samplers.
tests::Draw screenDraw(const std::string& samplers, const std::string& body, std::vector<Binding> bindings) {
  return {.vertex = R"(layout(location = 0) in vec4 position;
                       layout(location = 0) out vec2 uv;
                       void main() { gl_Position = position; uv = position.xy / 2 + 0.5; })",
          .fragment = samplers +
                      "layout(location = 0) in vec2 uv; layout(location = 0) out vec4 color;\nvoid main() {" + body +
                      "}",
          .bindings = std::move(bindings)};
}

}  // namespace

// 3,600 draws, each of a lit mesh of 64 triangles in 16 by 16 pixels.
Scene manyMeshes(Gpu& gpu) {
  constexpr double kGloss = 16;
  const Objects objects(gpu, 16, 1);
  const Cushion mesh(gpu, 4);
  return {.size = kFrame,
          .hasDepth = true,
          .draws = {{.corners = tests::Corners{},
                     .vertex = Objects::kVertexShader,
                     .fragment = Objects::litShader(kGloss),
                     .bindings = {objects.records()},
                     .state = Cushion::describe,
                     .commands =
                         [=](VkCommandBuffer commands) {
                           for (uint32_t object = 0; object < objects.count(); ++object) mesh.draw(commands, object, 1);
                         }}},
          .expected = [=](double x, double y) { return objects.litColor(x, y, kGloss); }};
}

// 576 meshes of 256 triangles, sorted by their 48 materials. Each has a pipeline and a fragment shader of its own, and
// every fourth adds its colour to the frame.
Scene manyPipelines(Gpu& gpu) {
  constexpr uint32_t kMaterials = 48;
  const auto glossOf = [](uint32_t object) { return 2 + object % kMaterials / 2.0; };
  const Objects objects(gpu, 40, 1);
  const Cushion mesh(gpu, 8);
  Scene scene{.size = kFrame, .hasDepth = true, .expected = [=](double x, double y) {
                return objects.litColor(x, y, glossOf(objects.objectAt(x, y)));
              }};
  for (uint32_t material = 0; material < kMaterials; ++material) {
    scene.draws.push_back({.corners = tests::Corners{},
                           .vertex = Objects::kVertexShader,
                           .fragment = Objects::litShader(glossOf(material)),
                           .bindings = {objects.records()},
                           .state =
                               [=](tests::State& state) {
                                 Cushion::describe(state);
                                 if (material % 4 == 0) state.blend(VK_BLEND_FACTOR_ONE, VK_BLEND_FACTOR_ONE);
                               },
                           .commands =
                               [=](VkCommandBuffer commands) {
                                 for (uint32_t object = material; object < objects.count(); object += kMaterials)
                                   mesh.draw(commands, object, 1);
                               }});
  }
  return scene;
}

// Twelve filtered samples in each fragment, from four textures. Every other one is placed by the one before it.
Scene layeredMaterial(Gpu& gpu) {
  constexpr uint32_t kLayers = 6;
  std::vector<Binding> textures;
  std::string samplers;
  for (uint32_t i = 0; i < 4; ++i) {
    textures.push_back(filtered(gpu, plaidTexture(gpu)));
    samplers += "layout(binding = " + std::to_string(i) + ") uniform sampler2D map" + std::to_string(i) + ";\n";
  }
  std::string body = "vec2 at; color = vec4(0);\n";
  for (uint32_t layer = 0; layer < kLayers; ++layer) {
    body += "at = (uv + uv.yx / 8) * " + std::to_string(layer + 1) + " / 2;\n";
    body += "at += texture(map" + std::to_string(layer % 2) + ", at).rg / 64;\n";
    body += "color += texture(map" + std::to_string(2 + layer % 2) + ", at) / " + std::to_string(kLayers) + ";\n";
  }
  return {.size = kFrame,
          .draws = {screenDraw(samplers, body, textures)},
          .expected =
              [](double x, double y) {
                Rgb sum{};
                for (uint32_t layer = 0; layer < kLayers; ++layer) {
                  const double u = (x / kFrame.width + y / kFrame.height / 8) * (layer + 1) / 2;
                  const double v = (y / kFrame.height + x / kFrame.width / 8) * (layer + 1) / 2;
                  const Rgb shift = plaid(u, v);
                  const Rgb texel = plaid(u + shift[0] / 64, v + shift[1] / 64);
                  for (size_t i = 0; i < sum.size(); ++i) sum[i] += texel[i] / kLayers;
                }
                return sum;
              },
          .toleranceSteps = 3};
}

// 576 instances of 1,024 triangles go into a shadow map of 2048 by 2048, with a bias and no fragment shader. A floor
// below them then compares itself with it nine times in each fragment.
Scene shadowedFloor(Gpu& gpu) {
  constexpr float kShare = 0.7;
  const Objects objects(gpu, 40, kShare);
  const Cushion mesh(gpu, 16);
  const tests::Image map = attachment(gpu, {.format = VK_FORMAT_D16_UNORM, .extent = {2048, 2048, 1}});
  const tests::Draw casters{.corners = tests::Corners{},
                            .vertex = Objects::kVertexShader,
                            .fragment = "",
                            .bindings = {objects.records()},
                            .state =
                                [](tests::State& state) {
                                  Cushion::describe(state);
                                  state.raster.depthBiasEnable = VK_TRUE;
                                  state.raster.depthBiasConstantFactor = state.raster.depthBiasSlopeFactor = 2;
                                },
                            .commands = [=](VkCommandBuffer commands) { mesh.draw(commands, 0, objects.count()); }};
  return {.size = kFrame,
          .earlierPasses = {{{.depth = map}, {casters}}},
          .draws = {screenDraw("layout(binding = 0) uniform sampler2DShadow map;", R"(
      float light = 0;
      for (int y = -1; y <= 1; ++y) {
        for (int x = -1; x <= 1; ++x) light += texture(map, vec3(uv + vec2(x, y) / 2048, 0.75)) / 9;
      }
      color = vec4(vec3(uv, 1) * mix(0.25, 1, light), 1);)",
                               {filtered(gpu, map, VK_COMPARE_OP_LESS)})},
          .expected = [=](double x, double y) -> std::optional<Rgb> {
            const double outside =
                std::max(std::abs(objects.inCell(x) - 0.5), std::abs(objects.inCell(y) - 0.5)) - kShare / 2;
            if (std::abs(outside) < 0.05) return std::nullopt;  // in the soft edge
            const double light = outside > 0 ? 1 : 0.25;
            return Rgb{x / kFrame.width * light, y / kFrame.height * light, light};
          }};
}

// Six passes: a bright picture in halves, two reductions, a blur along each axis, and the sum with a tone curve.
Scene postProcessing(Gpu& gpu) {
  constexpr const char* kSource = "layout(binding = 0) uniform sampler2D source;";
  Scene scene{.size = kFrame, .toleranceSteps = 3};
  tests::Image last = plaidTexture(gpu);
  const auto addPass = [&](uint32_t divisor, const std::string& body) {
    const tests::Image drawn = attachment(
        gpu, {.format = VK_FORMAT_R16G16B16A16_SFLOAT, .extent = {kFrame.width / divisor, kFrame.height / divisor, 1}});
    scene.earlierPasses.push_back({{.colors = {drawn}}, {screenDraw(kSource, body, {filtered(gpu, last)})}});
    last = drawn;
  };
  addPass(1, "color = 1 + 3 * texture(source, uv);");
  const tests::Image bright = last;
  for (const uint32_t divisor : {2, 4}) {
    addPass(divisor, R"(
      const vec2 texel = 1.0 / textureSize(source, 0);
      color = vec4(0);
      for (int i = 0; i < 4; ++i) color += texture(source, uv + (vec2(i % 2, i / 2) * 2 - 1) * texel) / 4;)");
  }
  for (const std::string direction : {"vec2(1, 0)", "vec2(0, 1)"}) {
    addPass(4, "const vec2 texel = " + direction + R"( / textureSize(source, 0);
      color = vec4(0);
      for (int i = -3; i <= 3; ++i) color += texture(source, uv + i * texel) * (4 - abs(i)) / 16;)");
  }
  scene.draws = {screenDraw(std::string(kSource) + "layout(binding = 1) uniform sampler2D glow;", R"(
      const vec3 light = texture(source, uv).rgb + texture(glow, uv).rgb / 4;
      color = vec4(pow(light / (4 + light), vec3(1 / 2.2)), 1);)",
                            {filtered(gpu, bright), filtered(gpu, last)})};
  scene.expected = [](double x, double y) {
    Rgb color = plaid(x / kFrame.width, y / kFrame.height);
    for (double& channel : color) {
      const double light = 1.25 * (1 + 3 * channel);
      channel = std::pow(light / (4 + light), 1 / 2.2);
    }
    return color;
  };
  return scene;
}

}  // namespace scoria::bench
