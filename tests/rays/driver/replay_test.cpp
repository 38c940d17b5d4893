// A scene that is full of addresses is saved by one process, and traced by another that builds nothing.
#include <fstream>
#include <set>

#include "tests/rays/driver/ray_test.hpp"
#include "tests/support/isolation.hpp"

namespace scoria::tests {
namespace {

constexpr uint32_t kPictureSide = 32;

// An instance's custom index picks a pointer to its colours.
constexpr const char* kPainting = R"(layout(local_size_x = 32) in;
  layout(buffer_reference) buffer Root { uvec2 scene; Floats colors[2]; };
  layout(push_constant) uniform Push { Root root; Floats picture; };
  void main() {
    uvec2 pixel = uvec2(gl_LocalInvocationIndex, gl_WorkGroupID.x);
    rayQueryEXT query;
    begin(query, accelerationStructureEXT(root.scene), 0, (pixel.x + 0.3) / 20, (pixel.y + 0.6) / 32);
    rayQueryProceedEXT(query);
    float depth = depthAfter(query);
    if (depth < 0) return;
    Floats colors = root.colors[rayQueryGetIntersectionInstanceCustomIndexEXT(query, true)];
    picture.v[pixel.y * 32 + pixel.x] = depth * colors.v[rayQueryGetIntersectionPrimitiveIndexEXT(query, true) % 4];
  })";

// What a capture keeps of a buffer. Its bytes follow, or those of its structure in serialised form.
struct SavedBuffer {
  uint64_t memoryAddress = 0;  // these two are opaque
  uint64_t bufferAddress = 0;
  uint64_t sizeBytes = 0;
  uint64_t structureAddress = 0;
  uint64_t savedBytes = 0;
};

class Process {
 public:
  explicit Process(const GpuOptions& options) : gpu_(options), structures_(gpu_) {}

  std::string capture(const std::string& path) {
    std::ofstream file(path, std::ios::binary);
    const auto save = [&](const SavedBuffer& saved, const void* bytes) {
      file.write(reinterpret_cast<const char*>(&saved), sizeof saved);
      file.write(static_cast<const char*>(bytes), static_cast<std::streamsize>(saved.savedBytes));
    };
    const auto build = [&](const Geometry& geometry) {
      Build planned = structures_.plan("unused", {geometry});
      SavedBuffer saved{.sizeBytes = planned.sizes.accelerationStructureSize};
      planned.destination = structures_.create(replayable(saved));
      const Buffer serial = structures_.serialize(structures_.run(planned));
      saved.structureAddress = planned.destination.address;
      saved.savedBytes = serial.sizeBytes;
      save(saved, serial.mapping);
      return saved.structureAddress;
    };
    const auto store = [&](const auto& contents) {
      SavedBuffer saved{.sizeBytes = sizeof contents, .savedBytes = sizeof contents};
      const Buffer made = replayable(saved);
      std::memcpy(made.mapping, &contents, sizeof contents);
      save(saved, &contents);
      return made.address;
    };
    std::vector instances{instanceOf(build(structures_.triangles(sheet(9, hills)))),
                          instanceOf(build(structures_.triangles(flatSheet(3, 0))), {0.5F, 0, 0})};
    instances[1].instanceCustomIndex = 1;
    return paint(store(std::array{build(structures_.instances(instances)), store(std::array<float, 4>{1, 2, 3, 4}),
                                  store(std::array<float, 4>{5, 6, 7, 8})}));
  }

  // In the reverse order, so that no address comes back by chance. The root is saved last.
  std::string replay(const std::string& path) {
    std::ifstream file(path, std::ios::binary);
    std::vector<std::pair<SavedBuffer, Buffer>> all;
    for (SavedBuffer saved; file.read(reinterpret_cast<char*>(&saved), sizeof saved);) {
      const Buffer bytes = structures_.buffer("saved", saved.savedBytes);
      file.read(bytes.data<char>(), static_cast<std::streamsize>(saved.savedBytes));
      all.emplace(all.begin(), saved, bytes);
    }
    VkDeviceAddress root = 0;
    for (auto& [saved, bytes] : all) {
      const Buffer made = replayable(saved);
      if (root == 0) root = made.address;
      if (saved.structureAddress != 0) {
        structures_.deserialize(bytes, structures_.create(made, saved.structureAddress));
      } else {
        std::memcpy(made.mapping, bytes.mapping, saved.savedBytes);
      }
    }
    return paint(root);
  }

 private:
  // At the saved addresses, or at new ones, which it fills in.
  Buffer replayable(SavedBuffer& saved) {
    VkDevice device = gpu_.device();
    const VkBufferOpaqueCaptureAddressCreateInfo request{VK_STRUCTURE_TYPE_BUFFER_OPAQUE_CAPTURE_ADDRESS_CREATE_INFO,
                                                         nullptr, saved.bufferAddress};
    const VkBufferCreateInfo info{
        VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, &request, VK_BUFFER_CREATE_DEVICE_ADDRESS_CAPTURE_REPLAY_BIT,
        saved.sizeBytes,
        VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT | VK_BUFFER_USAGE_ACCELERATION_STRUCTURE_STORAGE_BIT_KHR};
    Buffer made{.sizeBytes = saved.sizeBytes};
    check(vkCreateBuffer(device, &info, nullptr, &made.handle));
    VkMemoryRequirements requirements;
    vkGetBufferMemoryRequirements(device, made.handle, &requirements);
    const VkMemoryOpaqueCaptureAddressAllocateInfo memoryRequest{
        VK_STRUCTURE_TYPE_MEMORY_OPAQUE_CAPTURE_ADDRESS_ALLOCATE_INFO, nullptr, saved.memoryAddress};
    const VkMemoryAllocateFlagsInfo flags{
        VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_FLAGS_INFO, &memoryRequest,
        VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT | VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_CAPTURE_REPLAY_BIT};
    const VkMemoryAllocateInfo allocation{VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, &flags, requirements.size,
                                          gpu_.hostMemoryType(requirements.memoryTypeBits)};
    check(vkAllocateMemory(device, &allocation, nullptr, &made.memory));
    gpu_.onClose([this, made] { gpu_.destroy(made); });
    check(vkBindBufferMemory(device, made.handle, made.memory, 0));
    check(vkMapMemory(device, made.memory, 0, VK_WHOLE_SIZE, 0, &made.mapping));

    const VkBufferDeviceAddressInfo ofBuffer{VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO, nullptr, made.handle};
    const VkDeviceMemoryOpaqueCaptureAddressInfo ofMemory{VK_STRUCTURE_TYPE_DEVICE_MEMORY_OPAQUE_CAPTURE_ADDRESS_INFO,
                                                          nullptr, made.memory};
    made.address = vkGetBufferDeviceAddress(device, &ofBuffer);
    saved.bufferAddress = vkGetBufferOpaqueCaptureAddress(device, &ofBuffer);
    saved.memoryAddress = vkGetDeviceMemoryOpaqueCaptureAddress(device, &ofMemory);
    return made;
  }

  // The number of shades, and then the bits of each pixel.
  std::string paint(VkDeviceAddress root) {
    const Buffer picture = gpu_.buffer("picture", sizeof(float) * kPictureSide * kPictureSide);
    check(Kernel(gpu_, glsl(kRayPrelude + kPainting), {.groups = {kPictureSide}, .push = {root, picture}}).run());
    for (const Fault& fault : gpu_.takeFaults()) throw std::runtime_error(fault.json);
    const Words pixels = picture.read();
    std::string text = std::to_string(std::set(pixels.begin(), pixels.end()).size());
    for (const uint32_t pixel : pixels) text += " " + std::to_string(pixel);
    return text;
  }

  Gpu gpu_;
  Structures structures_;
};

class RayReplay : public RayTest {
 protected:
  RayReplay() {
    options.validate = false;
    rayFeatures.structures.accelerationStructureCaptureReplay = VK_TRUE;
  }
};

TEST_F(RayReplay, AnotherProcessGetsAnIdenticalPicture) {
  const ScratchFolder folder;
  const std::string path = folder.path() + "/capture";
  const std::string captured = runIsolated(300, [&] { return Process(options).capture(path); });
  EXPECT_GT(std::strtol(captured.c_str(), nullptr, 10), 300) << captured;
  options.settings = {{"SCORIA_CPU", "x86-64-v2"}, {"SCORIA_THREADS", "1"}};
  EXPECT_EQ(runIsolated(300, [&] { return Process(options).replay(path); }), captured);
}

TEST_F(RayReplay, AnAddressThatTheBufferDoesNotGiveIsRefused) {
  const Buffer storage = structures().buffer("storage", 1024);
  EXPECT_THAT(refusal([&] { structures().create(storage, storage.address + 256); }),
              testing::HasSubstr("its buffer and offset put it at"));
}

}  // namespace
}  // namespace scoria::tests
