// VkImageView and VkBufferView. Each is the descriptor that it gives to shaders.
#include <cstring>

#include "icd/base/error.hpp"
#include "icd/device/device.hpp"
#include "icd/entry_points.hpp"
#include "icd/image/descriptors.hpp"
#include "icd/image/image.hpp"
#include "icd/image/views.hpp"
#include "icd/instance/formats.hpp"
#include "icd/resources/buffer.hpp"

namespace scoria::icd {
namespace {

using image::Swizzle;

image::Shape shapeOfView(VkImageViewType type) {
  if (type == VK_IMAGE_VIEW_TYPE_1D || type == VK_IMAGE_VIEW_TYPE_1D_ARRAY) return image::Shape::Line;
  return type == VK_IMAGE_VIEW_TYPE_3D ? image::Shape::Volume : image::Shape::Plane;
}

image::Layering layeringOfView(VkImageViewType type) {
  switch (type) {
    case VK_IMAGE_VIEW_TYPE_1D_ARRAY:
    case VK_IMAGE_VIEW_TYPE_2D_ARRAY: return image::Layering::Array;
    case VK_IMAGE_VIEW_TYPE_CUBE: return image::Layering::Cube;
    case VK_IMAGE_VIEW_TYPE_CUBE_ARRAY: return image::Layering::CubeArray;
    default: return image::Layering::Single;
  }
}

void applySwizzle(VkComponentSwizzle given, Swizzle& swizzle) {
  if (given == VK_COMPONENT_SWIZZLE_ZERO) swizzle = Swizzle::Zero;
  if (given == VK_COMPONENT_SWIZZLE_ONE) swizzle = Swizzle::One;
  if (given >= VK_COMPONENT_SWIZZLE_R) swizzle = static_cast<Swizzle>(given - VK_COMPONENT_SWIZZLE_R);
}

image::ViewDescriptor describeImageView(const VkImageViewCreateInfo& info) {
  const Image& viewed = *Image::from(info.image);
  const image::Layout& layout = viewed.layout();
  const image::Shape shape = shapeOfView(info.viewType);
  image::Range range = viewed.range(info.subresourceRange);
  if (layout.shape() == image::Shape::Volume && shape != image::Shape::Volume &&
      info.subresourceRange.layerCount == VK_REMAINING_ARRAY_LAYERS) {
    range.layerCount = layout.texels(range.firstLevel)[2] - range.firstLayer;
  }

  const image::Format& stored = layout.planeFormat(range.plane);
  const image::Format& format = stored.aspect == image::Aspect::Color ? requireFormat(viewed, info.format) : stored;
  if (format.blockBytes != stored.blockBytes || format.blockSide() > stored.blockSide()) {
    throw Error(VK_ERROR_FORMAT_NOT_SUPPORTED, viewed,
                "an image of format " + std::string(stored.name) + " cannot be viewed as " + std::string(format.name));
  }
  std::optional<image::ViewDescriptor> view = layout.view(range, format, shape);
  if (!view) throw Error(VK_ERROR_UNKNOWN, viewed, "the view's levels or layers are not all in the image");
  view->address += raw(viewed.address());
  view->state.layering = layeringOfView(info.viewType);
  view->state.multisampled = view->sampleCount > 1 ? 1 : 0;
  const auto components = std::bit_cast<std::array<VkComponentSwizzle, 4>>(info.components);
  for (size_t i = 0; i < components.size(); ++i) applySwizzle(components[i], view->state.swizzle[i]);
  return *view;
}

image::ViewDescriptor describeBufferView(const VkBufferViewCreateInfo& info) {
  const Buffer& buffer = *Buffer::from(info.buffer);
  const BufferRange range = buffer.range(info.offset, info.range);
  if (range.offsetBytes > buffer.sizeBytes() || range.sizeBytes > buffer.sizeBytes() - range.offsetBytes) {
    throw Error(VK_ERROR_UNKNOWN, buffer, "the view's range reaches outside the buffer");
  }
  return image::bufferView(requireFormat(buffer, info.format), raw(range.address()), range.sizeBytes);
}

ViewPlanes planesOf(VkImageViewCreateInfo info) {
  const Image& viewed = *Image::from(info.image);
  ViewPlanes planes;
  for (uint32_t plane = 0; plane < viewed.layout().format().planeCount(); ++plane) {
    const auto aspect = static_cast<size_t>(viewed.layout().planeFormat(plane).aspect);
    info.subresourceRange.aspectMask = 1U << aspect;
    const image::ViewDescriptor view = describeImageView(info);
    const image::Format& format = *image::findFormat(view.state.format);
    planes[aspect] = {
        .format = &format,
        .image = viewed.address(),
        .offsetBytes = view.address - raw(viewed.address()) + uint64_t{view.levelStartBlocks[0]} * format.blockBytes,
        .slicePitchBytes = uint64_t{view.layerPitchBlocks} * format.blockBytes,
        .extent = view.extent,
        .samples = view.sampleCount};
  }
  return planes;
}

struct BufferView : DeviceChild<BufferView, VkBufferView, VK_OBJECT_TYPE_BUFFER_VIEW> {
  BufferView(Device& device, const VkBufferViewCreateInfo& info)
      : DeviceChild(device),
        descriptor(describeBufferView(info)),
        serial(device, false, "vkDestroyBufferView", memory::DeviceAddress{descriptor.address}) {
    descriptor.serial = serial.number();
  }

  image::ViewDescriptor descriptor;
  Serial serial;
};

}  // namespace

ImageView::ImageView(Device& device, const VkImageViewCreateInfo& info)
    : DeviceChild(device),
      descriptor(describeImageView(info)),
      planes(planesOf(info)),
      serial(device, (info.flags & VK_IMAGE_VIEW_CREATE_DESCRIPTOR_BUFFER_CAPTURE_REPLAY_BIT_EXT) != 0,
             "vkDestroyImageView", Image::from(info.image)->address()) {
  descriptor.serial = serial.number();
}

void writeImageDescriptor(VkImageView view, std::byte* out) {
  std::memcpy(out, &ImageView::from(view)->descriptor, kImageDescriptorBytes);
}

void writeTexelBufferDescriptor(VkBufferView view, std::byte* out) {
  std::memcpy(out, &BufferView::from(view)->descriptor, kImageDescriptorBytes);
}

// The command cannot fail, so an unknown format is left for the shader to report.
void writeTexelBufferDescriptor(const VkDescriptorAddressInfoEXT& info, std::byte* out) {
  image::ViewDescriptor view{.address = info.address, .state = {.format = info.format, .shape = image::Shape::Buffer}};
  if (const image::Format* format = image::findFormat(info.format))
    view = image::bufferView(*format, info.address, info.range);
  std::memcpy(out, &view, kImageDescriptorBytes);
}

VkResult entry::vkCreateImageView(VkDevice device, const VkImageViewCreateInfo* info,
                                  const VkAllocationCallbacks* allocator, VkImageView* view) {
  return create<ImageView>(*Device::from(device), allocator, view, *info);
}

void entry::vkDestroyImageView(VkDevice /*device*/, VkImageView view, const VkAllocationCallbacks* allocator) {
  destroy<ImageView>(view, allocator);
}

VkResult entry::vkGetImageViewOpaqueCaptureDescriptorDataEXT(VkDevice /*device*/,
                                                             const VkImageViewCaptureDescriptorDataInfoEXT* /*info*/,
                                                             void* data) {
  std::memset(data, 0, kImageViewCaptureBytes);
  return VK_SUCCESS;
}

VkResult entry::vkCreateBufferView(VkDevice device, const VkBufferViewCreateInfo* info,
                                   const VkAllocationCallbacks* allocator, VkBufferView* view) {
  return create<BufferView>(*Device::from(device), allocator, view, *info);
}

void entry::vkDestroyBufferView(VkDevice /*device*/, VkBufferView view, const VkAllocationCallbacks* allocator) {
  destroy<BufferView>(view, allocator);
}

}  // namespace scoria::icd
