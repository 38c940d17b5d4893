#include "tests/fuzz/structures.hpp"

#include "rays/serial.hpp"
#include "tests/rays/workshop.hpp"

namespace scoria::tests {
namespace {

// A structure of each content, and what each was built from.
struct Originals {
  Originals() {
    for (const Point& corner : mesh.vertices) boxes.push_back({corner, {corner[0] + 0.2F, corner[1] + 0.2F, 0.1F}});
    inputs = {inputOf(mesh), inputOf(boxes)};
    inputs.push_back(workshop.instancesOf(workshop.add(inputs[0]), std::vector<Point>(18)));
  }

  Workshop workshop;
  Mesh mesh = sheet(4, hills);
  std::vector<std::array<Point, 2>> boxes;
  std::vector<rays::Input> inputs;  // by content
};

Originals& originals() {
  static Originals made;
  return made;
}

void traceThrough(Workshop& workshop, std::span<std::byte> bytes) {
  const memory::DeviceAddress address = workshop.place(bytes);
  std::vector<std::byte> sceneBytes = builtFrom(workshop.instancesOf(address));
  const memory::DeviceAddress around = workshop.place(sceneBytes);
  const memory::DeviceAddress scene = rays::readAt<rays::Header>(bytes.data()).isTopLevel() ? address : around;
  for (const uint32_t flags : {0U, rays::kRayNoOpaque}) workshop.trace(scene, cameraRays(6), {.flags = flags});
  workshop.trace(scene, std::vector(16, Ray{{0.3F, 0.4F, 1}, {0, 0, -1}}), {.cpu = host::CpuLevel::V2});
  workshop.release(around);
  workshop.release(address);
}

}  // namespace

bool readStructure(std::string_view input) {
  const auto* in = reinterpret_cast<const std::byte*>(input.data());
  if (input.size() < sizeof(rays::SerialHeader)) return false;
  const auto serial = rays::readAt<rays::SerialHeader>(in);
  if (!serial.version.isCompatible() || !serial.isConsistent() || serial.serialBytes > input.size()) return false;
  std::vector<std::byte> bytes(serial.structureBytes);
  if (!deserialize(serial, in, bytes.data())) return false;

  Workshop& workshop = originals().workshop;
  const size_t flawsBefore = workshop.flawCount();
  traceThrough(workshop, bytes);
  const auto header = rays::readAt<rays::Header>(bytes.data());
  host::WorkerPool workers(1);
  refit(bytes.data(), header, originals().inputs[static_cast<size_t>(header.content)], workers);
  return workshop.flawCount() == flawsBefore;
}

std::vector<std::string> structureSeeds() {
  std::vector<std::string> seeds;
  for (const rays::Input& input : originals().inputs) {
    const std::vector<std::byte> bytes = builtFrom(input);
    const rays::Structure structure = rays::openStructure(bytes, rays::Level::Either);
    const auto header = rays::SerialHeader::of(structure.header, {});
    serialize(structure, header, reinterpret_cast<std::byte*>(seeds.emplace_back(header.serialBytes, '\0').data()));
  }
  return seeds;
}

}  // namespace scoria::tests
