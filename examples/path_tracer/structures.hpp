// Builds acceleration structures, each in a named buffer of its own.
#pragma once

#include <cstring>
#include <span>
#include <string>

#include "examples/common/gpu.hpp"
#include "examples/common/meshes.hpp"

namespace example {

template <class T>
VkDeviceAddress upload(Gpu& gpu, const std::string& name, std::span<const T> items) {
  const Memory memory = gpu.allocate(items.size_bytes());
  std::memcpy(memory.bytes.data(), items.data(), items.size_bytes());
  return gpu.createBuffer(name, memory, 0, items.size_bytes()).address;
}

// A mesh in buffers, which a build and the shader both read.
struct MeshBuffers {
  MeshBuffers(Gpu& gpu, const std::string& name, const Mesh& mesh);

  VkDeviceAddress vertices;
  VkDeviceAddress indices;
  uint32_t vertexCount;
  uint32_t triangleCount;
};

// Its buffer lasts as long as the Gpu.
class Structure {
 public:
  Structure(Gpu& gpu, const std::string& name, const MeshBuffers& mesh);
  Structure(Gpu& gpu, const std::string& name, const VkAabbPositionsKHR& box);
  Structure(Gpu& gpu, const std::string& name, std::span<const VkAccelerationStructureInstanceKHR> instances);
  ~Structure();
  Structure(const Structure&) = delete;
  Structure& operator=(const Structure&) = delete;

  VkDeviceAddress address() const { return address_; }

 private:
  void build(const std::string& name, VkGeometryTypeKHR type, const VkAccelerationStructureGeometryDataKHR& data,
             uint32_t count);

  Gpu& gpu_;
  VkAccelerationStructureKHR handle_ = VK_NULL_HANDLE;
  VkDeviceAddress address_ = 0;
};

}  // namespace example
