// The Vulkan types, without the loader's prototypes, and helpers for the API's conventions.
#pragma once

#define VK_NO_PROTOTYPES
#include <vulkan/vulkan_core.h>

#include <cstdint>
#include <span>
#include <string_view>

namespace scoria::icd {

// The structure of this type in a pNext chain, or null.
template <class T>
const T* findIn(const void* chain, VkStructureType type) {
  const auto* link = static_cast<const VkBaseInStructure*>(chain);
  while (link != nullptr && link->sType != type) link = link->pNext;
  return reinterpret_cast<const T*>(link);
}

template <class T>
T* findOut(void* chain, VkStructureType type) {
  return const_cast<T*>(findIn<T>(chain, type));
}

// The two-call idiom: counts the items when `items` is null, and otherwise fills in as many as fit.
template <class T>
class OutArray {
 public:
  OutArray(uint32_t* count, T* items) : count_(*count), items_(items), capacity_(items ? *count : 0) { count_ = 0; }

  // The next item to fill in, or null if the caller only counts or has no room for it.
  T* next() {
    if (items_ != nullptr && count_ == capacity_) {
      result_ = VK_INCOMPLETE;
      return nullptr;
    }
    ++count_;
    return items_ != nullptr ? items_ + count_ - 1 : nullptr;
  }

  void append(const T& value) {
    if (T* item = next()) *item = value;
  }

  VkResult result() const { return result_; }

 private:
  uint32_t& count_;
  T* items_;
  uint32_t capacity_;
  VkResult result_ = VK_SUCCESS;
};

// Fills one of the API's fixed-size strings, cutting the text to fit.
inline void copyText(std::string_view text, std::span<char> field) {
  field[text.copy(field.data(), field.size() - 1)] = '\0';
}

inline std::string_view textOrEmpty(const char* text) { return text != nullptr ? text : ""; }

// `alignment` is a power of two.
constexpr uint64_t alignUp(uint64_t value, uint64_t alignment) { return (value + alignment - 1) & ~(alignment - 1); }

}  // namespace scoria::icd
