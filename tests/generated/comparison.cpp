#include "tests/generated/comparison.hpp"

#include <algorithm>
#include <bit>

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

// A buffer ends with its last component.
Bytes encode(const Array& array, const std::vector<Value>& values) {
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

Launch launchOf(Gpu& gpu, const Program& program, const std::map<uint32_t, Buffer>& buffers) {
  Launch launch{.groups = {program.groupCount[0], program.groupCount[1]}};
  std::array<uint32_t, kArgumentCount> arguments{};
  for (uint32_t i = 0; i < kArgumentCount; ++i) arguments[i] = program.arrays[kArguments].contents[i][0];
  std::array<uint64_t, kMostPointerArrays + 1> addresses{};
  for (const auto& [id, buffer] : buffers) {
    if (program.arrays[id].space == Space::Descriptor) {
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
  for (uint32_t id = 0; id < program.arrays.size(); ++id) {
    const Array& array = program.arrays[id];
    if (array.isBuffer()) buffers[id] = gpu.buffer("a" + std::to_string(id), encode(array, array.contents));
  }
  const Kernel kernel(gpu, module, launchOf(gpu, program, buffers));
  std::erase_if(buffers, [&](const auto& entry) {
    const bool freed = program.arrays[entry.first].defect == Defect::Freed;
    if (freed) gpu.destroy(entry.second);
    return freed;
  });
  check(kernel.run(), "the dispatch");

  for (const auto& [id, buffer] : buffers) {
    const Array& array = program.arrays[id];
    std::string difference =
        differenceInBuffer(id, array, encode(array, prediction.contents[id]), buffer.read<uint8_t>());
    if (!difference.empty()) return difference;
  }
  return differenceInFaults(listing, prediction, gpu.takeFaults());
}

}  // namespace scoria::tests::generated
