#include "tests/generated/comparison.hpp"

#include <algorithm>
#include <bit>
#include <cstring>

#include "tests/generated/images.hpp"
#include "tests/generated/oracle/shapes.hpp"
#include "tests/support/kernel.hpp"

namespace scoria::tests::generated {
namespace {

using Bytes = std::vector<uint8_t>;

constexpr uint8_t kPaddingByte = 0xEE;
constexpr uint64_t kWildAddress = 0x7F5A'0000'1000;

uint64_t storedBits(Scalar scalar, uint64_t value) {
  if (scalar == Scalar::F64) return std::bit_cast<uint64_t>(static_cast<double>(value));
  if (scalar == Scalar::F32) return std::bit_cast<uint32_t>(static_cast<float>(value));
  if (scalar == Scalar::F16) return std::bit_cast<uint16_t>(static_cast<_Float16>(value));
  return value;
}

size_t leadBytes(const Array& array) { return array.defect == Defect::Misaligned ? 1 : 0; }

Bytes encodeRecord(const Program& program, const Array& record, const std::vector<Value>& values) {
  std::vector<Type> leaves;
  appendLeafTypes(program, record.type, leaves);
  const std::vector<uint32_t> offsets = componentOffsetsBytes(program, record.type, record.rowMajor);
  auto offset = offsets.begin();
  Bytes bytes;
  for (size_t i = 0; i < leaves.size(); ++i) {
    const uint32_t size = bitsOf(leaves[i].scalar) / 8;
    for (uint32_t c = 0; c < leaves[i].components; ++c, ++offset) {
      const uint64_t stored = storedBits(leaves[i].scalar, values[i][c]);
      bytes.resize(std::max<size_t>(bytes.size(), *offset + size), kPaddingByte);
      std::memcpy(&bytes[*offset], &stored, size);
    }
  }
  return bytes;
}

// A buffer ends with its last component.
Bytes encode(const Program& program, const Array& array, const std::vector<Value>& values) {
  if (array.type.isAggregate()) return encodeRecord(program, array, values);
  Bytes bytes;
  for (size_t i = 0; i < values.size(); ++i) {
    bytes.resize(leadBytes(array) + i * array.strideBytes(), kPaddingByte);
    for (uint32_t c = 0; c < array.type.components; ++c) {
      const auto stored = std::bit_cast<std::array<uint8_t, 8>>(storedBits(array.type.scalar, values[i][c]));
      bytes.insert(bytes.end(), stored.begin(), stored.begin() + array.scalarBytes());
    }
  }
  return bytes;
}

uint64_t addressOf(const Array& array, const Buffer& buffer) {
  if (array.defect == Defect::Null) return 0;
  return array.defect == Defect::Wild ? kWildAddress : buffer.address + leadBytes(array);
}

Image imageOf(Gpu& gpu, const Array& array, const Buffer& texels) {
  const Image image = gpu.image({.format = imageFormatOf(array.type).format,
                                 .extent = {array.width, array.length() / array.width, 1},
                                 .usage = VK_IMAGE_USAGE_STORAGE_BIT | VK_IMAGE_USAGE_SAMPLED_BIT});
  gpu.upload(image, texels, image.wholeLevel(0));
  return image;
}

Binding bindingOf(Gpu& gpu, const Array& array, const Image& image) {
  if (array.space == Space::Image) {
    return Binding::ofImages(VK_DESCRIPTOR_TYPE_STORAGE_IMAGE,
                             {{VK_NULL_HANDLE, gpu.view(image), VK_IMAGE_LAYOUT_GENERAL}});
  }
  const VkFilter filter = array.filters ? VK_FILTER_LINEAR : VK_FILTER_NEAREST;
  const auto mode = array.repeats ? VK_SAMPLER_ADDRESS_MODE_REPEAT : VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE;
  VkSampler sampler =
      gpu.sampler({.magFilter = filter, .minFilter = filter, .addressModeU = mode, .addressModeV = mode});
  return Binding::ofImages(VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER,
                           {{sampler, gpu.view(image), VK_IMAGE_LAYOUT_GENERAL}});
}

// The buffers include those that the images were filled from.
Launch launchOf(Gpu& gpu, const Program& program, const std::map<uint32_t, Buffer>& buffers,
                const std::map<uint32_t, Image>& images) {
  Launch launch{.groups = {program.groupCount[0], program.groupCount[1]}};
  std::array<uint32_t, kArgumentCount> arguments{};
  for (uint32_t i = 0; i < kArgumentCount; ++i) arguments[i] = program.arrays[kArguments].contents[i][0];
  std::array<uint64_t, kMostPointerArrays + 1> addresses{};
  for (const auto& [id, buffer] : buffers) {
    if (images.contains(id)) {
      launch.bindings.push_back(bindingOf(gpu, program.arrays[id], images.at(id)));
    } else if (program.arrays[id].space == Space::Descriptor) {
      launch.bindings.emplace_back(buffer);
    } else {
      addresses.at(id) = addressOf(program.arrays[id], buffer);
    }
  }
  addresses[kArguments] = gpu.buffer("table", std::vector(addresses.begin(), addresses.end())).address;
  launch.push = {arguments, addresses};
  return launch;
}

std::string differenceInBuffer(uint32_t id, const Array& array, const Bytes& expected, const Bytes& actual) {
  const auto first = static_cast<size_t>(std::ranges::mismatch(expected, actual).in1 - expected.begin());
  if (first == expected.size()) return "";
  if (array.type.isAggregate()) {
    return "wrong value: byte " + std::to_string(first) + " of record " + std::to_string(id) + " holds " +
           std::to_string(actual[first]) + ", not " + std::to_string(expected[first]);
  }
  const size_t start = first - (first - std::min(first, leadBytes(array))) % array.scalarBytes();
  const auto scalarIn = [&](const Bytes& bytes) {
    uint64_t bits = 0;
    std::memcpy(&bits, &bytes[start], array.scalarBytes());
    return std::to_string(bits);
  };
  return "wrong value: element " + std::to_string(start / array.strideBytes()) + " of array " + std::to_string(id) +
         " (byte " + std::to_string(start) + ") holds " + scalarIn(actual) + ", not " + scalarIn(expected);
}

std::string differenceInFaults(const Listing& listing, const Prediction& prediction, const std::vector<Fault>& faults) {
  std::set<std::pair<uint32_t, std::string>> awaited;
  for (const auto& [statement, kind] : prediction.faults) awaited.emplace(listing.lines.at(statement), kind);
  for (const Fault& fault : faults) {
    if (awaited.erase({fault.line, fault.kind}) == 0) return "unexpected fault: " + fault.json;
  }
  if (awaited.empty()) return "";
  return "missed fault: " + awaited.begin()->second + " on line " + std::to_string(awaited.begin()->first);
}

}  // namespace

std::string findDifference(Gpu& gpu, const Program& program, const Listing& listing, const Spirv& module,
                           const Prediction& prediction) {
  std::map<uint32_t, Buffer> buffers;
  std::map<uint32_t, Image> images;
  for (uint32_t id = 0; id < program.arrays.size(); ++id) {
    const Array& array = program.arrays[id];
    if (!array.isBuffer() && !array.isImage()) continue;
    buffers[id] = gpu.buffer("a" + std::to_string(id), encode(program, array, array.contents));
    if (array.isImage()) images[id] = imageOf(gpu, array, buffers[id]);
  }
  const Kernel kernel(gpu, module, launchOf(gpu, program, buffers, images));
  std::erase_if(buffers, [&](const auto& entry) {
    const bool freed = program.arrays[entry.first].defect == Defect::Freed;
    if (freed) gpu.destroy(entry.second);
    return freed;
  });
  check(kernel.run(), "the dispatch");

  for (const auto& [id, buffer] : buffers) {
    const Array& array = program.arrays[id];
    const Bytes expected = encode(program, array, prediction.contents[id]);
    const Buffer actual = array.isImage() ? gpu.download(images.at(id), expected.size()) : buffer;
    std::string difference = differenceInBuffer(id, array, expected, actual.read<uint8_t>());
    if (!difference.empty()) return difference;
  }
  return differenceInFaults(listing, prediction, gpu.takeFaults());
}

}  // namespace scoria::tests::generated
