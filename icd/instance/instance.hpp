// VkInstance: the settings, the one physical device, and the messengers that hear what the driver has to say.
#pragma once

#include <memory>
#include <string_view>

#include "icd/base/allocation.hpp"
#include "icd/base/extension_set.hpp"
#include "icd/base/messengers.hpp"
#include "icd/base/object.hpp"
#include "settings/settings.hpp"

namespace scoria::icd {

class PhysicalDevice;

class Instance : public Handled<Instance, VkInstance, VK_OBJECT_TYPE_INSTANCE> {
 public:
  struct Refused {
    VkResult result;
  };

  // Tells the user what is wrong with a setting or an extension, and throws Refused.
  Instance(const Allocator& allocator, const VkInstanceCreateInfo& info);
  ~Instance();

  const Allocator& allocator() const { return allocator_; }
  const settings::Settings& settings() const { return settings_; }
  const ExtensionSet& extensions() const { return extensions_; }
  uint32_t apiVersion() const { return apiVersion_; }
  PhysicalDevice& physicalDevice() const { return *physicalDevice_; }

 private:
  [[noreturn]] void refuse(VkResult result, std::string_view sentence) const;

  Messengers messengers_;
  Allocator allocator_;
  settings::Settings settings_;
  ExtensionSet extensions_;
  uint32_t apiVersion_ = VK_API_VERSION_1_0;
  std::unique_ptr<PhysicalDevice> physicalDevice_;
};

}  // namespace scoria::icd
