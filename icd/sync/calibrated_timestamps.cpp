// VK_KHR_calibrated_timestamps and its EXT forerunner. The device's clock is the host's monotonic one.
#include "host/clock.hpp"
#include "icd/entry_points.hpp"

namespace scoria::icd {

VkResult entry::vkGetPhysicalDeviceCalibrateableTimeDomainsEXT(VkPhysicalDevice /*physicalDevice*/, uint32_t* count,
                                                               VkTimeDomainKHR* domains) {
  OutArray out(count, domains);
  out.append(VK_TIME_DOMAIN_DEVICE_KHR);
  out.append(VK_TIME_DOMAIN_CLOCK_MONOTONIC_KHR);
  out.append(VK_TIME_DOMAIN_CLOCK_MONOTONIC_RAW_KHR);
  return out.result();
}

VkResult entry::vkGetCalibratedTimestampsEXT(VkDevice /*device*/, uint32_t count,
                                             const VkCalibratedTimestampInfoKHR* infos, uint64_t* timestamps,
                                             uint64_t* maxDeviationNs) {
  const uint64_t startNs = host::nowNs();
  for (uint32_t index = 0; index < count; ++index) {
    const bool raw = infos[index].timeDomain == VK_TIME_DOMAIN_CLOCK_MONOTONIC_RAW_KHR;
    timestamps[index] = raw ? host::nowNs(CLOCK_MONOTONIC_RAW) : startNs;
  }
  *maxDeviationNs = host::nowNs() - startNs + 1;
  return VK_SUCCESS;
}

}  // namespace scoria::icd
