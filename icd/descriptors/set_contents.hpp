// Writes and copies descriptors in the bytes of one set, whoever owns them.
#pragma once

#include <cstddef>
#include <span>

#include "icd/descriptors/set_layout.hpp"

namespace scoria::icd {

// An update that runs past a binding's end goes on into the next, as the API says. Whatever does not fit the layout
// is left out, so that a bad update corrupts nothing.
struct SetContents {
  const SetLayout& layout;
  std::span<std::byte> bytes;

  void write(const VkWriteDescriptorSet& write) const;
  void write(const VkDescriptorUpdateTemplateEntry& entry, const void* data) const;
  void copy(const VkCopyDescriptorSet& copy, const SetContents& source) const;
};

}  // namespace scoria::icd
