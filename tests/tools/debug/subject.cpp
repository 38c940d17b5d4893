// Runs each SPIR-V file on its command line as four workgroups, and prints the results' bits.
//
// The push constants are the addresses of a linked list and of a destroyed buffer, then 0.5. Binding 0 takes the
// results, binding 1 is a uniform buffer of the floats 0 to 63, and binding 2 is an array of that buffer and the list.
//
// With SUBJECT_IS_IDLE set, it makes the pipelines and does not use them.
//
// A file whose name ends in .frag is GLSL instead. It shades 8 by 4 pixels of one float each, which are the results.
// So is one that ends in .rgen, and the .rchit beside it. They trace a row of 8 rays at a square 2 away.
#include <bit>
#include <cstdio>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <numeric>
#include <sstream>

#include "tests/support/kernel.hpp"
#include "tests/support/painter.hpp"
#include "tests/support/ray_program.hpp"

using namespace scoria::tests;

namespace {

Buffer dispatch(Gpu& gpu, std::ifstream& file) {
  struct Node {
    VkDeviceAddress next;
    int32_t value;
  };

  Spirv module;
  for (uint32_t word = 0; file.read(reinterpret_cast<char*>(&word), sizeof word);) module.push_back(word);
  const Buffer tail = gpu.buffer("tail", std::vector<Node>{{0, 22}});
  const Buffer head = gpu.buffer("head", std::vector<Node>{{tail.address, 11}});
  const Buffer stale = gpu.buffer("stale", sizeof(Node));
  gpu.destroy(stale);
  const Buffer results = gpu.buffer("results", 256 * sizeof(float));
  std::vector<float> counting(64);
  std::iota(counting.begin(), counting.end(), 0.0F);
  const Buffer numbers = gpu.buffer("numbers", counting);
  const Binding both(VK_DESCRIPTOR_TYPE_STORAGE_BUFFER,
                     {{numbers.handle, 0, VK_WHOLE_SIZE}, {head.handle, 0, VK_WHOLE_SIZE}});

  const Launch launch{
      .groups = {4}, .push = {head, stale, 0.5F}, .bindings = {results, Binding::uniform(numbers), both}};
  const Kernel kernel(gpu, module, launch);
  if (std::getenv("SUBJECT_IS_IDLE") == nullptr) check(kernel.run());
  return results;
}

std::string textOf(const std::ifstream& file) {
  std::ostringstream text;
  text << file.rdbuf();
  return text.str();
}

Buffer trace(Gpu& gpu, std::filesystem::path path) {
  const Structures structures(gpu);
  const Structure scene = structures.scene({instanceOf(structures.mesh(flatSheet(1, 0)).address, {0, 0, 2}, 8)});
  const Buffer results = gpu.buffer("results", 8 * sizeof(float));
  const RayProgram program(gpu, {.generation = textOf(std::ifstream(path)),
                                 .hits = {{textOf(std::ifstream(path.replace_extension(".rchit")))}},
                                 .push = {scene.address, results}});
  program.record(kHitTable, 0)[8] = std::bit_cast<uint32_t>(10.0F);
  check(program.run({8}));
  return results;
}

Buffer draw(Gpu& gpu, const std::ifstream& file) {
  const Pass pass{.colors = {attachment(gpu, {.extent = {8, 4, 1}})}};
  const Painter painter(gpu, pass, {.fragment = textOf(file)});
  check(gpu.submit([&](VkCommandBuffer commands) { pass.record(commands, [&] { painter.record(commands); }); }));
  return gpu.download(pass.first(), sizeof(float) * 8 * 4);
}

}  // namespace

int main(int argc, char** argv) {
  for (int i = 1; i < argc; ++i) {
    std::ifstream file(argv[i], std::ios::binary);
    Settings settings{{"SCORIA_CACHE", "cache"}};
    if (const char* report = std::getenv("SCORIA_REPORT")) settings["SCORIA_REPORT"] = report;
    GpuOptions options{.settings = settings, .validate = false, .manifest = std::getenv("VK_DRIVER_FILES")};
    const RayPipelineFeatures features(options);
    Gpu gpu(options);
    const std::string_view name = argv[i];
    const Buffer results = name.ends_with(".frag")   ? draw(gpu, file)
                           : name.ends_with(".rgen") ? trace(gpu, name)
                                                     : dispatch(gpu, file);
    std::printf("results:");
    for (const uint32_t bits : results.read()) std::printf(" %x", bits);
    std::printf("\n");
    std::fflush(stdout);
  }
}
