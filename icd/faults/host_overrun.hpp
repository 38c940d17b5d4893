// The report of a host write past the end of a mapping.
#pragma once

#include "icd/faults/monitor.hpp"
#include "memory/shadow/mapping_guards.hpp"

namespace scoria::icd::faults {

void reportHostOverrun(const Monitor& monitor, const memory::MappingOverrun& overrun) noexcept;

}  // namespace scoria::icd::faults
