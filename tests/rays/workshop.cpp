#include "tests/rays/workshop.hpp"

#include <bit>
#include <random>
#include <stdexcept>

namespace scoria::tests {

rays::Input inputOf(const Mesh& mesh, bool isOpaque) {
  constexpr uint32_t kThreeFloats = 106;  // VK_FORMAT_R32G32B32_SFLOAT
  const rays::Geometry geometry{
      .primitiveCount = mesh.triangleCount(),
      .isOpaque = isOpaque,
      .elements = rays::Elements::in(std::as_bytes(std::span(mesh.vertices)), sizeof(Point), sizeof(Point)),
      .format = image::findFormat(kThreeFloats),
      .indices = rays::Elements::in(std::as_bytes(std::span(mesh.indices)), sizeof(uint32_t), sizeof(uint32_t))};
  return {.allowsUpdate = true, .geometries = {geometry}};
}

rays::Input inputOf(std::span<const std::array<Point, 2>> boxes) {
  const rays::Geometry geometry{.primitiveCount = static_cast<uint32_t>(boxes.size()),
                                .elements = rays::Elements::in(std::as_bytes(boxes), sizeof boxes[0], sizeof boxes[0])};
  return {.content = rays::Content::Boxes, .allowsUpdate = true, .geometries = {geometry}};
}

std::vector<std::byte> builtFrom(const rays::Input& input, uint32_t threadCount) {
  host::WorkerPool workers(threadCount);
  const rays::Draft draft(input, workers);
  if (draft.sizeBytes() > sizesFor(input.content, input.primitiveCount()).structureBytes) {
    throw std::logic_error("a structure is larger than was promised");
  }
  // A byte that the build leaves alone then depends on the number of threads.
  std::vector bytes(draft.sizeBytes(), static_cast<std::byte>(threadCount));
  draft.write(bytes.data());
  return bytes;
}

memory::DeviceAddress Workshop::place(std::span<std::byte> bytes) {
  const memory::DeviceAddress address = space_.reserve(memory::Heap::Buffers, bytes.size());
  space_.bind(address, std::make_shared<memory::Backing>(bytes.data(), bytes.size()), 0);
  return address;
}

rays::Input Workshop::instancesOf(memory::DeviceAddress object, const std::vector<Point>& offsets) const {
  const rays::Header header = rays::openStructure(bytesAt(object), rays::Level::Either).header;
  rays::Input input{.content = rays::Content::Instances, .allowsUpdate = true};
  for (const Point& offset : offsets) {
    rays::Placement placement{.objectBox = {rays::widened(header.low), rays::widened(header.high)}, .isActive = true};
    placement.instance.traits = {.object = object, .index = static_cast<uint32_t>(input.placements.size()), .mask = 1};
    setTransform(placement.instance, {{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}, offset}});
    input.placements.push_back(placement);
  }
  return input;
}

std::vector<rays::Hit> Workshop::trace(memory::DeviceAddress scene, std::span<const Ray> rays, const Tracing& how) {
  std::vector<rays::Query> queries(how.lanes);
  std::vector<rays::Query*> pointers;
  pointers.reserve(queries.size());
  for (rays::Query& query : queries) pointers.push_back(&query);
  std::vector<rays::Hit> hits;
  for (size_t first = 0; first < rays.size(); first += how.lanes) {
    const size_t count = std::min<size_t>(how.lanes, rays.size() - first);
    for (size_t lane = 0; lane < count; ++lane) {
      queries[lane].start({scene, rays[first + lane].origin, 0, rays[first + lane].direction, 1e30F, how.flags, 0xFF});
    }
    for (uint64_t lanes = UINT64_MAX >> (64 - count); lanes != 0;) {
      lanes = tracer(how.cpu).proceed(pointers.data(), lanes);
      for (uint64_t rest = lanes; rest != 0 && how.atCandidate; rest &= rest - 1) {
        how.atCandidate(first + std::countr_zero(rest), queries[std::countr_zero(rest)]);
      }
    }
    for (size_t lane = 0; lane < count; ++lane) {
      tracer().cornersOf(queries[lane], hits.emplace_back(queries[lane].committed));
    }
  }
  return hits;
}

std::vector<Ray> cameraRays(uint32_t side) {
  std::vector<Ray> rays;
  const auto across = [&](uint32_t i) { return static_cast<float>(i) / static_cast<float>(side) - 0.5F; };
  for (uint32_t y = 0; y < side; ++y) {
    for (uint32_t x = 0; x < side; ++x) rays.push_back({{0.4F, 0.45F, 1}, {across(x), across(y), -0.9F}});
  }
  return rays;
}

std::vector<Ray> scatteredRays(uint32_t count) {
  std::minstd_rand random(count);
  const auto any = [&] { return static_cast<float>(random() % 10007) / 10007; };
  std::vector<Ray> rays(count);
  for (Ray& ray : rays) ray = {{any(), any(), any() * 0.3F}, {any() - 0.5F, any() - 0.5F, any() - 0.8F}};
  return rays;
}

}  // namespace scoria::tests
