// Draws knots on a polished floor, and writes the picture to a PNG file. The objects are a linked list in a buffer, and
// the vertex shader pulls each one's indices and vertices through pointers.
//
// With --open-seam, the largest knot's indices run one ring past its vertices.
#include <cstdio>
#include <cstring>
#include <stdexcept>
#include <string_view>

#include "examples/common/meshes.hpp"
#include "examples/common/picture.hpp"
#include "examples/knots/canvas.hpp"

namespace example {
namespace {

constexpr VkExtent2D kSize{960, 400};

// These two are as in scene.glsl.
struct alignas(16) Object {
  std::array<float, 3> place;
  float scale;
  std::array<float, 3> color;
  float metal;
  VkDeviceAddress vertices = 0;
  VkDeviceAddress indices = 0;
  VkDeviceAddress next = 0;
  float turn = 0;
};

struct Arguments {
  VkDeviceAddress object;
  VkDeviceAddress shadowCasters;
  float mirror;
  float aspect = static_cast<float>(kSize.width) / kSize.height;
};

struct Model {
  std::string name;
  Mesh mesh;
  Object object;
};

struct Options {
  bool openSeam = false;
  bool present = false;
  std::string path;
};

// The floor is last.
std::vector<Model> models(bool openSeam) {
  const auto knot = [](float x, float z, float scale, float turn, std::array<float, 3> color, float metal) {
    return Object{.place = {x, scale * 1.02F, z}, .scale = scale, .color = color, .metal = metal, .turn = turn};
  };
  return {{"trefoil", torusKnot(2, 3, 0.2F, openSeam), knot(0, 0, 1.3F, 0.3F, {1, 0.6F, 0.16F}, 1)},
          {"cinquefoil", torusKnot(2, 5, 0.14F, false), knot(-2.65F, 0.9F, 0.85F, 0.5F, {0.8F, 0.03F, 0.02F}, 0)},
          {"braid", torusKnot(3, 4, 0.13F, false), knot(2.65F, 0.9F, 0.85F, -0.55F, {0.02F, 0.45F, 0.5F}, 0.1F)},
          {"wreath", torusKnot(3, 8, 0.08F, false), knot(-5.1F, -1.9F, 0.95F, 0.7F, {0.8F, 0.82F, 0.9F}, 1)},
          {"coil", torusKnot(2, 9, 0.09F, false), knot(5.1F, -1.9F, 0.95F, -0.7F, {0.35F, 0.12F, 0.8F}, 0.2F)},
          {"floor", square(), {.place = {}, .scale = 60, .color = {0.13F, 0.14F, 0.19F}, .metal = 0}}};
}

// Places buffers side by side in one allocation, as engines do.
class Arena {
 public:
  explicit Arena(Gpu& gpu) : gpu_(gpu), memory_(gpu.allocate(kArenaBytes)) {}

  template <class T>
  VkDeviceAddress add(const std::string& name, std::span<const T> items) {
    if (usedBytes_ + items.size_bytes() > kArenaBytes) throw std::runtime_error("there is no room for " + name);
    std::memcpy(&memory_.bytes[usedBytes_], items.data(), items.size_bytes());
    const Buffer buffer = gpu_.createBuffer(name, memory_, usedBytes_, items.size_bytes());
    usedBytes_ += (items.size_bytes() + kAlignmentBytes - 1) / kAlignmentBytes * kAlignmentBytes;
    return buffer.address;
  }

 private:
  static constexpr size_t kArenaBytes = 4 << 20;
  static constexpr size_t kAlignmentBytes = 256;

  Gpu& gpu_;
  Memory memory_;
  size_t usedBytes_ = 0;
};

void drawKnots(const Options& options) {
  Needs needs{.queue = VK_QUEUE_GRAPHICS_BIT};
  if (options.present) {
    needs.instanceExtensions = {VK_KHR_SURFACE_EXTENSION_NAME, VK_EXT_HEADLESS_SURFACE_EXTENSION_NAME};
    needs.deviceExtensions = {VK_KHR_SWAPCHAIN_EXTENSION_NAME};
  }
  Gpu gpu(needs);
  Arena arena(gpu);
  std::vector<Model> scene = models(options.openSeam);
  std::vector<VkDeviceAddress> objects;
  for (auto& [name, mesh, object] : scene) {
    object.vertices = arena.add<Vertex>(name + " vertices", mesh.vertices);
    object.indices = arena.add<uint32_t>(name + " indices", mesh.indices);
    object.next = objects.empty() ? 0 : objects.back();
    objects.push_back(arena.add<Object>(name, {&object, 1}));
  }

  Canvas canvas(gpu, kSize, sizeof(Arguments));
  const std::span pixels = canvas.paint([&](VkCommandBuffer commands) {
    const auto draw = [&](size_t model, VkDeviceAddress shadowCasters, float mirror) {
      const Arguments arguments{objects[model], shadowCasters, mirror};
      canvas.push(commands, &arguments);
      vkCmdDraw(commands, scene[model].mesh.indices.size(), 1, 0, 0);
    };
    // The reflections show through the floor, so it comes last.
    const size_t floor = scene.size() - 1;
    for (const float mirror : {1.0F, -1.0F}) {
      for (size_t knot = 0; knot < floor; ++knot) draw(knot, 0, mirror);
    }
    draw(floor, scene[floor].object.next, 1);
  });
  writePng(options.path, kSize, pixels);
  if (options.present) canvas.present();
}

bool parse(std::span<char*> arguments, Options& options) {
  for (const std::string_view argument : arguments.subspan(1)) {
    if (argument == "--open-seam") {
      options.openSeam = true;
    } else if (argument == "--present") {
      options.present = true;
    } else if (argument.starts_with('-') || !options.path.empty()) {
      return false;
    } else {
      options.path = argument;
    }
  }
  return !options.path.empty();
}

}  // namespace
}  // namespace example

int main(int argc, char** argv) try {
  example::Options options;
  if (!example::parse({argv, argv + argc}, options)) {
    std::fputs("usage: scoria-knots [--open-seam] [--present] FILE.png\n", stderr);
    return 2;
  }
  example::drawKnots(options);
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "scoria-knots: %s\n", error.what());
  return 1;
}
