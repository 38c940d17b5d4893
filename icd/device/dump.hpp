// SCORIA_DUMP: a folder for each compile, with a file for each of its stages.
#pragma once

#include <string>

#include "icd/device/device.hpp"
#include "runtime/vocabulary.hpp"

namespace scoria::icd {

// Empty unless the setting is on. A file that cannot be written is reported, and the compile goes on.
compiler::DumpSink dumpSinkFor(const Device& device, const compiler::Digest& key);

}  // namespace scoria::icd
