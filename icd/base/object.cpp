#include "icd/base/object.hpp"

#include <vulkan/vk_icd.h>

#include <map>
#include <memory>
#include <mutex>

namespace scoria::icd {

struct Object::Annotations {
  std::mutex mutex;
  std::string name;
  std::map<uint64_t, uint64_t> privateData;
};

Object::Object(Messengers& messengers, VkObjectType type)
    : loaderData_(ICD_LOADER_MAGIC), messengers_(messengers), type_(type) {}

Object::~Object() { delete annotations_.load(); }

Object::Annotations& Object::annotations() {
  Annotations* existing = annotations_.load();
  if (existing != nullptr) return *existing;
  auto fresh = std::make_unique<Annotations>();
  return annotations_.compare_exchange_strong(existing, fresh.get()) ? *fresh.release() : *existing;
}

std::string Object::name() const {
  Annotations* notes = annotations_.load();
  if (notes == nullptr) return {};
  const std::lock_guard lock(notes->mutex);
  return notes->name;
}

void Object::setName(std::string_view name) {
  Annotations& notes = annotations();
  const std::lock_guard lock(notes.mutex);
  notes.name = name;
}

uint64_t Object::privateData(uint64_t slot) const {
  Annotations* notes = annotations_.load();
  if (notes == nullptr) return 0;
  const std::lock_guard lock(notes->mutex);
  const auto found = notes->privateData.find(slot);
  return found == notes->privateData.end() ? 0 : found->second;
}

void Object::setPrivateData(uint64_t slot, uint64_t value) {
  Annotations& notes = annotations();
  const std::lock_guard lock(notes.mutex);
  notes.privateData[slot] = value;
}

}  // namespace scoria::icd
