// Builds and traces acceleration structures with rays/ alone, in an address space of its own.
#pragma once

#include <functional>
#include <span>
#include <vector>

#include "rays/build/build.hpp"
#include "rays/tracer.hpp"
#include "tests/support/meshes.hpp"

namespace scoria::tests {

// These point into their arguments.
rays::Input inputOf(const Mesh& mesh, bool isOpaque = true);
rays::Input inputOf(std::span<const std::array<Point, 2>> boxes);

// The bytes of a structure, with none to spare.
std::vector<std::byte> builtFrom(const rays::Input& input, uint32_t threadCount = 1);

struct Tracing {
  uint32_t flags = 0;
  uint32_t lanes = 16;
  host::CpuLevel cpu = host::resolve(host::CpuLevel::Native);
  std::function<void(size_t ray, rays::Query& query)> atCandidate;  // by default, each is ignored
};

class Workshop final : private rays::Witness {
 public:
  // The bytes stay where they are, as a buffer of just that size.
  memory::DeviceAddress place(std::span<std::byte> bytes);
  memory::DeviceAddress add(const rays::Input& input) { return place(kept_.emplace_back(builtFrom(input))); }
  std::span<std::byte> bytesAt(memory::DeviceAddress address) const { return space_.bytesFrom(address); }
  void release(memory::DeviceAddress address) { space_.release(address); }

  // An instance of the object at each offset.
  rays::Input instancesOf(memory::DeviceAddress object, const std::vector<Point>& offsets = {{}}) const;
  memory::DeviceAddress sceneOf(const rays::Input& object) { return add(instancesOf(add(object))); }

  // The committed hits. Everything that can be asked about a hit is asked.
  std::vector<rays::Hit> trace(memory::DeviceAddress scene, std::span<const Ray> rays, const Tracing& how = {});

  rays::Tracer tracer(host::CpuLevel cpu = host::CpuLevel::V2) const {
    return {{space_, nullptr, nullptr, cpu}, *this};
  }
  size_t flawCount() const { return flawCount_; }

 private:
  void onFlaw(const rays::Encounter& /*encounter*/, rays::Flaw /*flaw*/) const override { ++flawCount_; }
  void onRead(const rays::Encounter& /*encounter*/, std::span<const std::byte> /*bytes*/) const override {}

  std::vector<std::vector<std::byte>> kept_;
  memory::AddressSpace space_;
  mutable size_t flawCount_ = 0;
};

// Over the unit square, from above. The first run side by side, and the second go every way.
std::vector<Ray> cameraRays(uint32_t side);
std::vector<Ray> scatteredRays(uint32_t count);

}  // namespace scoria::tests
