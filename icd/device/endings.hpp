// The ends of objects that work reaches by address or through descriptors. The `lifetime` check may put them off.
#pragma once

#include <cstdint>
#include <memory>
#include <string_view>

#include "checks/lifetime/remains.hpp"
#include "icd/device/device.hpp"

namespace scoria::icd {

class LifetimeObserver {
 public:
  virtual uint32_t takeSerial() noexcept = 0;
  // Calls `release` for them, now or when the work so far submitted is over.
  virtual void bury(checks::Remains remains) noexcept = 0;

 protected:
  ~LifetimeObserver() = default;
};

// For destructors. `command` is the API name of the call.
void endResource(const Device& device, memory::DeviceAddress address, uint64_t sizeBytes,
                 std::string_view command) noexcept;
void endMemory(const Device& device, std::shared_ptr<memory::Backing> backing, bool isImported,
               std::string_view command) noexcept;
void endStructure(const Device& device, memory::DeviceAddress address) noexcept;

// After this, no work can reach the object.
void release(const Device& device, const checks::Remains& remains) noexcept;

// What a view or a sampler writes into its descriptor, so that shaders can tell when it is gone.
class Serial {
 public:
  // A descriptor that can be captured must have the same bytes in a replay, so it has no serial. `viewed` is in the
  // view's image or buffer.
  Serial(const Device& device, bool isReplayable, std::string_view command, memory::DeviceAddress viewed = {});
  ~Serial();
  Serial(const Serial&) = delete;
  Serial& operator=(const Serial&) = delete;

  uint32_t number() const { return number_; }  // zero unless the check is on

 private:
  LifetimeObserver* observer_;
  std::string_view command_;
  memory::DeviceAddress viewed_;
  uint32_t number_;
};

}  // namespace scoria::icd
