// What every Vulkan object has (a type, a name, private data), and the mapping between handles and objects.
#pragma once

#include <atomic>
#include <cstdint>
#include <string>
#include <string_view>

#include "icd/base/vulkan.hpp"

namespace scoria::icd {

class Messengers;

// A handle is the address of this base. It has no virtual functions, since the loader owns its first word.
class Object {
 public:
  Object(const Object&) = delete;
  Object& operator=(const Object&) = delete;

  static Object* fromRaw(uint64_t handle) { return reinterpret_cast<Object*>(handle); }
  uint64_t rawHandle() const { return reinterpret_cast<uint64_t>(this); }
  VkObjectType type() const { return type_; }
  Messengers& messengers() const { return messengers_; }  // its instance's

  // These four may be called from any thread.
  std::string name() const;
  void setName(std::string_view name);
  uint64_t privateData(uint64_t slot) const;
  void setPrivateData(uint64_t slot, uint64_t value);

 protected:
  Object(Messengers& messengers, VkObjectType type);
  ~Object();

 private:
  struct Annotations;
  Annotations& annotations();

  [[maybe_unused]] uintptr_t loaderData_;
  Messengers& messengers_;
  std::atomic<Annotations*> annotations_ = nullptr;  // made on first use: most objects have none
  VkObjectType type_;
};

template <class Derived, class VkHandle, VkObjectType kType>
class Handled : public Object {
 public:
  using Handle = VkHandle;

  // Null for VK_NULL_HANDLE.
  static Derived* from(Handle handle) { return static_cast<Derived*>(reinterpret_cast<Object*>(handle)); }
  Handle handle() const { return reinterpret_cast<Handle>(rawHandle()); }

 protected:
  explicit Handled(Messengers& messengers) : Object(messengers, kType) {}
  ~Handled() = default;
};

}  // namespace scoria::icd
