#include "icd/descriptors/encoding.hpp"

#include <algorithm>
#include <cstring>

#include "abi/dispatch.hpp"
#include "icd/base/error.hpp"
#include "icd/device/device.hpp"
#include "icd/entry_points.hpp"
#include "icd/resources/acceleration_structure.hpp"
#include "icd/resources/buffer.hpp"

namespace scoria::icd {
namespace {

using abi::BufferDescriptor;
using abi::DescriptorKind;

template <class T>
T loadUnaligned(const void* source) {
  T value;
  std::memcpy(&value, source, sizeof(T));
  return value;
}

void encodeBuffer(const VkDescriptorBufferInfo& info, std::byte* out) {
  BufferDescriptor descriptor;
  if (const Buffer* buffer = Buffer::from(info.buffer)) {
    const BufferRange range = buffer->range(info.offset, info.range);
    descriptor = {range.address(), range.sizeBytes};
  }
  std::memcpy(out, &descriptor, sizeof(descriptor));
}

// It has no range: a structure knows its own size, and a descriptor buffer is given only the address.
void encodeStructure(memory::DeviceAddress address, std::byte* out) {
  const BufferDescriptor descriptor{address};
  std::memcpy(out, &descriptor, sizeof(descriptor));
}

template <class Handle>
void encodeHandle(Handle handle, void (*write)(Handle, std::byte*), size_t sizeBytes, std::byte* out) {
  if (handle != VK_NULL_HANDLE) {
    write(handle, out);
  } else {
    std::memset(out, 0, sizeBytes);
  }
}

void encodeImage(VkDescriptorType type, const VkDescriptorImageInfo& info, bool keepSampler, std::byte* out) {
  if (type != VK_DESCRIPTOR_TYPE_SAMPLER)
    encodeHandle(info.imageView, writeImageDescriptor, kImageDescriptorBytes, out);
  if (hasSampler(type) && !keepSampler) {
    encodeHandle(info.sampler, writeSamplerDescriptor, kSamplerDescriptorBytes, out + samplerOffsetBytes(type));
  }
}

void encodeAddress(VkDescriptorType type, const VkDescriptorAddressInfoEXT& info, std::byte* out) {
  if (isTexelBuffer(type)) return writeTexelBufferDescriptor(info, out);
  const BufferDescriptor descriptor{memory::DeviceAddress{info.address}, info.range};
  std::memcpy(out, &descriptor, sizeof(descriptor));
}

// A null descriptor stays all zeros, and fits any type.
void addType(VkDescriptorType type, std::byte* out) {
  if (type == VK_DESCRIPTOR_TYPE_SAMPLER || loadUnaligned<uint64_t>(out) == 0) return;
  out[abi::kDescriptorTypeByte] = static_cast<std::byte>(typeOf(type));
}

}  // namespace

void encodeMisfit(VkDescriptorType written, std::span<std::byte> out) {
  if (out.size() <= abi::kDescriptorTypeByte) return;
  std::ranges::fill(out, std::byte{});
  out[abi::kDescriptorTypeByte] = static_cast<std::byte>(typeOf(written));
}

void encodeDescriptor(VkDescriptorType type, const void* info, bool keepSampler, std::byte* out) {
  if (type == VK_DESCRIPTOR_TYPE_ACCELERATION_STRUCTURE_KHR) {
    encodeStructure(AccelerationStructure::rangeOf(loadUnaligned<VkAccelerationStructureKHR>(info)).address(), out);
  } else if (kindOf(type) == DescriptorKind::Buffer) {
    encodeBuffer(loadUnaligned<VkDescriptorBufferInfo>(info), out);
  } else if (isTexelBuffer(type)) {
    encodeHandle(loadUnaligned<VkBufferView>(info), writeTexelBufferDescriptor, kImageDescriptorBytes, out);
  } else {
    encodeImage(type, loadUnaligned<VkDescriptorImageInfo>(info), keepSampler, out);
  }
  addType(type, out);
}

void entry::vkGetDescriptorEXT(VkDevice device, const VkDescriptorGetInfoEXT* info, size_t sizeBytes, void* data) {
  const VkDescriptorType type = info->type;
  if (sizeBytes < descriptorBytes(type)) {
    throw Error(VK_ERROR_UNKNOWN, *Device::from(device), "vkGetDescriptorEXT was given too little room");
  }
  auto* out = static_cast<std::byte*>(data);
  std::memset(out, 0, descriptorBytes(type));
  if (type == VK_DESCRIPTOR_TYPE_ACCELERATION_STRUCTURE_KHR) {
    encodeStructure(memory::DeviceAddress{info->data.accelerationStructure}, out);
    return addType(type, out);
  }
  // Each other member of the union is a pointer, which is null for a null descriptor.
  const auto* source = loadUnaligned<const void*>(&info->data);
  if (source == nullptr) return;
  if (type == VK_DESCRIPTOR_TYPE_SAMPLER) {
    encodeImage(type, {.sampler = *info->data.pSampler}, false, out);
  } else if (kindOf(type) != DescriptorKind::Buffer && !isTexelBuffer(type)) {
    encodeDescriptor(type, source, false, out);
  } else if (const auto& address = *static_cast<const VkDescriptorAddressInfoEXT*>(source); address.address != 0) {
    encodeAddress(type, address, out);
    addType(type, out);
  }
}

}  // namespace scoria::icd
