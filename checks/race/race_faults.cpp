#include "checks/race/race_faults.hpp"

#include "memory/address_space.hpp"

namespace scoria::checks {

memory::DeviceAddress deviceAddressOf(const memory::AddressSpace& space, uint64_t host, uint64_t& hostOffset) {
  if (space.translate(memory::DeviceAddress{host - hostOffset}, 1) != std::bit_cast<std::byte*>(host)) {
    const std::optional<memory::ResourceOffset> place = space.findByHostPointer(host);
    if (!place) return {};
    hostOffset = host - (raw(place->resource.address) + place->offsetBytes);
  }
  return memory::DeviceAddress{host - hostOffset};
}

AccessSite accessSiteOf(const compiler::Site& site, uint32_t entrySizeBytes) {
  return {keyOf(site), site.components != 0 ? ir::byteSize(site.type) * site.components : entrySizeBytes,
          site.access.isCoherent};
}

ShaderFault raceAt(const AccessSite& site, const Invocation& invocation, memory::DeviceAddress address) {
  return {.cause = ShaderFault::Cause::Race,
          .location = site.key.location(),
          .invocation = invocation,
          .access = site.key.kind(),
          .sizeBytes = site.sizeBytes,
          .base = address,
          .address = address};
}

EarlierAccess earlierAccessAt(const AccessSite& site, const CommandNote* command) {
  return {.command = command, .access = site.key.kind(), .location = site.key.location(), .sizeBytes = site.sizeBytes};
}

}  // namespace scoria::checks
