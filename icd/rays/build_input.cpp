#include "icd/rays/build_input.hpp"

#include <algorithm>
#include <bit>
#include <unordered_map>

#include "icd/resources/acceleration_structure.hpp"
#include "memory/shadow/unset_pattern.hpp"

namespace scoria::icd {
namespace {

using diagnostics::FaultKind;
using memory::DeviceAddress;
using std::to_string;

constexpr uint32_t kMatrixAlignmentBytes = 16;  // of a transform, and of an instance

// Evenly spaced elements, at an address that the program gave.
struct InputArray {
  // An offset that overflows stays beyond every buffer.
  BufferRange element(uint64_t index) const {
    const __uint128_t offset = __uint128_t{index} * strideBytes + offsetBytes;
    return {DeviceAddress{base.deviceAddress}, static_cast<uint64_t>(std::min<__uint128_t>(offset, INT64_MAX)),
            sizeBytes};
  }

  VkDeviceOrHostAddressConstKHR base;
  uint64_t offsetBytes;
  uint64_t sizeBytes;
  uint64_t strideBytes;
  uint32_t alignmentBytes;
};

uint32_t indexBytesOf(VkIndexType type) {
  if (type == VK_INDEX_TYPE_UINT32) return sizeof(uint32_t);
  return type == VK_INDEX_TYPE_UINT16 ? sizeof(uint16_t) : sizeof(uint8_t);
}

struct IndexSpread {
  uint32_t least = UINT32_MAX;
  uint32_t greatest = 0;
};

template <class Index>
IndexSpread spreadOf(const std::byte* indices, uint64_t count) {
  IndexSpread spread;
  for (uint64_t i = 0; i < count; ++i) {
    const uint32_t index = rays::readAt<Index>(indices + i * sizeof(Index));
    spread = {std::min(spread.least, index), std::max(spread.greatest, index)};
  }
  return spread;
}

bool beginsUnset(const std::byte* element) {
  const auto host = std::bit_cast<uint64_t>(element);
  return host % sizeof(uint32_t) == 0 && rays::readAt<uint32_t>(element) == memory::unsetWord(host);
}

// One geometry of a build.
class GeometryReader {
 public:
  GeometryReader(const StructureAccess& access, const GeometryRequest& request, size_t number)
      : access_(access),
        data_(request.description.geometry),
        range_(request.range),
        number_(number),
        geometry_{.primitiveCount = range_.primitiveCount,
                  .isOpaque = (request.description.flags & VK_GEOMETRY_OPAQUE_BIT_KHR) != 0} {}

  rays::Geometry triangles() && {
    const VkAccelerationStructureGeometryTrianglesDataKHR& data = data_.triangles;
    if (geometry_.primitiveCount == 0) return geometry_;
    geometry_.format = image::findFormat(data.vertexFormat);
    const bool isIndexed = data.indexType != VK_INDEX_TYPE_NONE_KHR;
    InputArray vertices{data.vertexData, isIndexed ? 0 : range_.primitiveOffset, geometry_.format->blockBytes,
                        data.vertexStride, geometry_.format->channels[0].bits / 8U};
    vertices.offsetBytes = vertices.element(range_.firstVertex).offsetBytes;
    vertices = unbiased(vertices);
    if (isIndexed) {
      const uint32_t indexBytes = indexBytesOf(data.indexType);
      geometry_.indices = consume(
          unbiased({data.indexData, range_.primitiveOffset, indexBytes, indexBytes, indexBytes}), 3, "an index");
      readIndexedVertices(vertices);
    } else {
      geometry_.elements = consume(vertices, 3, "a vertex");
    }
    findUnset(vertices, 3);
    if (data.transformData.deviceAddress != 0) readTransform();
    return geometry_;
  }

  rays::Geometry boxes() && {
    const InputArray boxes = unbiased(
        {data_.aabbs.data, range_.primitiveOffset, sizeof(VkAabbPositionsKHR), data_.aabbs.stride, sizeof(uint64_t)});
    geometry_.elements = consume(boxes, 1, "the box");
    findUnset(boxes, 1);
    return geometry_;
  }

  std::vector<rays::Placement> instances() && {
    const bool arePointers = data_.instances.arrayOfPointers != VK_FALSE;
    const uint64_t sizeBytes = arePointers ? sizeof(VkDeviceAddress) : sizeof(VkAccelerationStructureInstanceKHR);
    const rays::Elements list =
        consume(unbiased({data_.instances.data, range_.primitiveOffset, sizeBytes, sizeBytes,
                          arePointers ? uint32_t{sizeof(VkDeviceAddress)} : kMatrixAlignmentBytes}),
                1, {});
    std::vector<rays::Placement> placements(geometry_.primitiveCount);
    for (uint32_t index = 0; index < placements.size(); ++index) {
      placements[index].instance.traits.index = index;
      const std::byte* bytes = arePointers ? follow(rays::readAt<DeviceAddress>(list[index]), index) : list[index];
      if (bytes != nullptr) place(rays::readAt<VkAccelerationStructureInstanceKHR>(bytes), placements[index]);
    }
    return placements;
  }

 private:
  std::string nameOf(uint64_t primitive) const {
    return "geometry " + to_string(number_) + ", primitive " + to_string(primitive);
  }

  // Only the sum of an address and its range's offset has to be in a buffer, so the address may lie just before one.
  InputArray unbiased(InputArray array) const {
    const memory::AddressSpace& space = access_.device().addressSpace();
    const BufferRange first = array.element(0);
    if (access_.isOnHost() || space.tenancy(first.buffer) != memory::Tenancy::Bound ||
        space.hasRange(first.buffer, 0, 1) || !space.hasRange(first.address(), 0, 1))
      return array;
    array.base.deviceAddress = raw(first.address());
    array.offsetBytes = 0;
    return array;
  }

  rays::Elements reach(const InputArray& array) const {
    return rays::Elements::in(access_.bytesFrom(array.element(0), StructureUse::BuildInput), array.sizeBytes,
                              array.strideBytes);
  }

  // Tells the checks of `count` elements that can be reached. The bytes between them are not read.
  void noteRead(const InputArray& array, uint64_t first, uint64_t count) const {
    if (count == 0) return;
    BufferRange range = array.element(first);
    range.sizeBytes += (count - 1) * array.strideBytes;
    std::optional<image::Box> rows;
    if (array.strideBytes > array.sizeBytes) {
      rows = {.rowBytes = array.sizeBytes, .rows = static_cast<uint32_t>(count), .rowPitchBytes = array.strideBytes};
    }
    const std::string detail = "while reading geometry " + to_string(number_);
    access_.read({range, StructureUse::BuildInput, detail, array.alignmentBytes, rows});
  }

  // For an array that each primitive takes the next elements of. Primitives beyond its buffer are dropped.
  rays::Elements consume(const InputArray& array, uint32_t each, std::string_view element) {
    const rays::Elements elements = reach(array);
    if (elements.count / each < geometry_.primitiveCount) {
      const uint32_t count = geometry_.primitiveCount = static_cast<uint32_t>(elements.count / each);
      access_.reportAccess(array.element(elements.count), abi::AccessKind::Load,
                           element.empty() ? "while reading instance " + to_string(count)
                                           : "while reading " + std::string(element) + " of " + nameOf(count));
    }
    noteRead(array, 0, uint64_t{geometry_.primitiveCount} * each);
    return elements;
  }

  void readIndexedVertices(const InputArray& vertices) {
    const rays::Elements& indices = *geometry_.indices;
    const uint64_t count = uint64_t{geometry_.primitiveCount} * 3;
    if (count == 0) return;
    const auto spread = (indices.strideBytes == 4   ? spreadOf<uint32_t>
                         : indices.strideBytes == 2 ? spreadOf<uint16_t>
                                                    : spreadOf<uint8_t>)(indices.first, count);
    geometry_.elements = reach(vertices);
    const uint64_t reachable = geometry_.elements.count;

    // A GPU may size its own copy of the vertices by maxVertex, but most do not look at it.
    const uint32_t maxVertex = data_.triangles.maxVertex;
    const uint64_t declared = uint64_t{maxVertex} + 1 - std::min<uint64_t>(range_.firstVertex, uint64_t{maxVertex} + 1);
    const bool isStrict = access_.device().settings().checks.strict && spread.greatest < reachable;
    const uint64_t limit = isStrict ? declared : reachable;
    for (uint64_t position = 0; spread.greatest >= limit && position < count; ++position) {
      const uint32_t index = indexAt(indices, position);
      if (index < limit) continue;
      access_.reportAccess(vertices.element(index), abi::AccessKind::Load,
                           "while reading vertex " + to_string(uint64_t{index} + range_.firstVertex) + " for " +
                               nameOf(position / 3) + (isStrict ? ": maxVertex is " + to_string(maxVertex) : ""));
      break;
    }
    const uint64_t end = std::min(uint64_t{spread.greatest} + 1, reachable);
    noteRead(vertices, spread.least, end - std::min<uint64_t>(spread.least, end));
  }

  void readTransform() {
    const BufferRange range = unbiased({data_.triangles.transformData, range_.transformOffset,
                                        sizeof(rays::TransformRows), 0, kMatrixAlignmentBytes})
                                  .element(0);
    const std::string detail = "while reading the transform of geometry " + to_string(number_);
    const auto bytes = access_.read({range, StructureUse::BuildInput, detail, kMatrixAlignmentBytes});
    if (!bytes.empty()) geometry_.transform = rays::byColumns(rays::readAt<rays::TransformRows>(bytes.data()));
  }

  // New memory holds NaNs under the `uninit` check, which would otherwise pass for inactive primitives.
  void findUnset(const InputArray& array, uint32_t each) const {
    if (!access_.device().settings().checks.uninit || access_.isOnHost() || array.sizeBytes < sizeof(uint32_t)) return;
    for (uint64_t position = 0; position < uint64_t{geometry_.primitiveCount} * each; ++position) {
      const uint64_t index = geometry_.indices ? indexAt(*geometry_.indices, position) : position;
      if (index >= geometry_.elements.count || !beginsUnset(geometry_.elements[index])) continue;
      return access_.report(FaultKind::UninitializedRead, array.element(index).address(),
                            "no shader, transfer or host write has set the position of " + nameOf(position / each));
    }
  }

  const std::byte* follow(DeviceAddress pointer, uint32_t index) const {
    const BufferRange range{pointer, 0, sizeof(VkAccelerationStructureInstanceKHR)};
    const std::string detail = "while following the pointer to instance " + to_string(index);
    return access_.read({range, StructureUse::BuildInput, detail, kMatrixAlignmentBytes}).data();
  }

  // Each object is looked at, and reported, once.
  const std::optional<rays::Box>& boxOfObject(DeviceAddress address, uint32_t index) {
    const auto [entry, isNew] = objectBoxes_.try_emplace(address);
    if (!isNew) return entry->second;
    if (const auto object = access_.readHeader({address}, rays::Level::Bottom, StructureUse::Built,
                                               "instance " + to_string(index) + " refers to this address")) {
      entry->second = {rays::widened(object->header.low), rays::widened(object->header.high)};
    }
    return entry->second;
  }

  void place(const VkAccelerationStructureInstanceKHR& given, rays::Placement& placement) {
    const uint64_t reference = given.accelerationStructureReference;
    if (reference == 0) return;
    rays::Instance& instance = placement.instance;
    const DeviceAddress address =
        access_.isOnHost()
            ? AccelerationStructure::rangeOf(std::bit_cast<VkAccelerationStructureKHR>(reference)).address()
            : DeviceAddress{reference};
    const std::optional<rays::Box>& box = boxOfObject(address, instance.traits.index);
    if (!box) return;
    setTransform(instance, rays::byColumns(std::bit_cast<rays::TransformRows>(given.transform)));
    instance.traits = {.object = address,
                       .index = instance.traits.index,
                       .customIndex = given.instanceCustomIndex,
                       .bindingOffset = given.instanceShaderBindingTableRecordOffset,
                       .mask = given.mask,
                       .flags = given.flags};
    placement.objectBox = *box;
    placement.isActive = true;
  }

  const StructureAccess& access_;
  const VkAccelerationStructureGeometryDataKHR& data_;
  const VkAccelerationStructureBuildRangeInfoKHR& range_;
  size_t number_;
  rays::Geometry geometry_;
  std::unordered_map<DeviceAddress, std::optional<rays::Box>> objectBoxes_;
};

}  // namespace

rays::Input gatherInput(const StructureAccess& access, rays::Content content,
                        std::span<const GeometryRequest> geometries) {
  rays::Input input{.content = content};
  for (size_t number = 0; number < geometries.size(); ++number) {
    GeometryReader reader(access, geometries[number], number);
    switch (content) {
      case rays::Content::Triangles: input.geometries.push_back(std::move(reader).triangles()); break;
      case rays::Content::Boxes: input.geometries.push_back(std::move(reader).boxes()); break;
      case rays::Content::Instances: input.placements = std::move(reader).instances(); break;
    }
  }
  return input;
}

}  // namespace scoria::icd
