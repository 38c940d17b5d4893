// VK_EXT_device_fault: tells the program which fault lost the device.
#include <algorithm>
#include <span>

#include "diagnostics/output/text_form.hpp"
#include "diagnostics/text.hpp"
#include "icd/assembly/whole_device.hpp"
#include "icd/entry_points.hpp"
#include "icd/faults/monitor.hpp"
#include "icd/faults/reporter.hpp"

namespace scoria::icd {
namespace {

std::optional<VkDeviceFaultAddressInfoEXT> faultAddress(const std::optional<diagnostics::Fault>& fault) {
  if (!fault || !fault->access || !fault->access->address) return std::nullopt;
  const bool reads = fault->access->kind == diagnostics::AccessKind::Load;
  return VkDeviceFaultAddressInfoEXT{.addressType = reads ? VK_DEVICE_FAULT_ADDRESS_TYPE_READ_INVALID_EXT
                                                          : VK_DEVICE_FAULT_ADDRESS_TYPE_WRITE_INVALID_EXT,
                                     .reportedAddress = *fault->access->address,
                                     .addressPrecision = 1};
}

void describeFault(const std::optional<diagnostics::Fault>& fault, std::span<char> description) {
  const std::string text = fault ? diagnostics::textForm(*fault) : "no fault has lost the device";
  const std::string_view shown = diagnostics::prefixWithin(text, description.size() - 1);
  std::fill(std::ranges::copy(shown, description.begin()).out, description.end(), '\0');
}

}  // namespace

VkResult entry::vkGetDeviceFaultInfoEXT(VkDevice device, VkDeviceFaultCountsEXT* counts, VkDeviceFaultInfoEXT* info) {
  const std::optional<diagnostics::Fault> fault = WholeDevice::from(device)->monitor().reporter().fatalFault();
  const std::optional<VkDeviceFaultAddressInfoEXT> address = faultAddress(fault);
  const uint32_t available = address ? 1 : 0;
  counts->vendorInfoCount = 0;
  counts->vendorBinarySize = 0;
  if (info == nullptr) {
    counts->addressInfoCount = available;
    return VK_SUCCESS;
  }

  describeFault(fault, info->description);
  counts->addressInfoCount = info->pAddressInfos != nullptr ? std::min(counts->addressInfoCount, available) : 0;
  if (counts->addressInfoCount != 0) *info->pAddressInfos = *address;
  return counts->addressInfoCount < available ? VK_INCOMPLETE : VK_SUCCESS;
}

}  // namespace scoria::icd
