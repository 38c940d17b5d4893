// VkImage. Like a buffer, it owns a range of device addresses, through which every access to it is checked.
#pragma once

#include <memory>

#include "icd/device/device_child.hpp"
#include "icd/resources/buffer_range.hpp"
#include "icd/resources/sparse_binds.hpp"
#include "image/layout.hpp"
#include "memory/backing.hpp"

namespace scoria::icd {

// The plane of the first of some aspects, and a range with its "remaining" counts resolved.
uint32_t planeOf(const image::Layout& layout, VkImageAspectFlags aspects);
image::Range rangeOf(const image::Layout& layout, const VkImageSubresourceRange& range);

class Image : public DeviceChild<Image, VkImage, VK_OBJECT_TYPE_IMAGE> {
 public:
  Image(Device& device, const VkImageCreateInfo& info);
  ~Image();

  const image::Layout& layout() const { return layout_; }
  memory::DeviceAddress address() const { return address_; }

  void bind(const std::shared_ptr<memory::Backing>& backing, VkDeviceSize offset);
  SparseTarget sparseTarget() const { return {*this, address_, layout_.sizeBytes(), sparseness_}; }

  uint32_t plane(VkImageAspectFlags aspects) const { return planeOf(layout_, aspects); }
  image::Range range(const VkImageSubresourceRange& given) const { return rangeOf(layout_, given); }

  // As Layout::locate, but throws an Error.
  image::Box locate(const image::Range& range, const VkOffset3D& firstTexel, const image::Extent& blocks) const;

 private:
  image::Layout layout_;
  std::optional<memory::Sparseness> sparseness_;
  memory::DeviceAddress address_;
};

}  // namespace scoria::icd
