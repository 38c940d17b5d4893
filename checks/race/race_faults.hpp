// What the reports of races have in common, however they were found.
#pragma once

#include <cstdint>

#include "checks/race/shader_run.hpp"

namespace scoria::checks {

// The device address of a host byte, which is probably `hostOffset` less. If it is not, that is slowly put right.
// Zero if no live buffer has the byte.
memory::DeviceAddress deviceAddressOf(const memory::AddressSpace& space, uint64_t host, uint64_t& hostOffset);

// `entrySizeBytes` serves for an instruction whose size only its descriptor knows.
AccessSite accessSiteOf(const compiler::Site& site, uint32_t entrySizeBytes);

ShaderFault raceAt(const AccessSite& site, const Invocation& invocation, memory::DeviceAddress address);
EarlierAccess earlierAccessAt(const AccessSite& site, const CommandNote* command);

}  // namespace scoria::checks
