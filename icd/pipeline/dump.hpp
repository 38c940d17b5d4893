// SCORIA_DUMP: a folder for each compile, with a file for each of its stages.
#pragma once

#include <string>

#include "runtime/program.hpp"
#include "icd/device/device.hpp"

namespace scoria::icd {

// Empty unless the setting is on. A file that cannot be written is reported, and the compile goes on.
compiler::DumpSink dumpSinkFor(const Device& device, const compiler::Digest& key);

}  // namespace scoria::icd
