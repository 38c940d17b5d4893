// Tells whether memory has changed, about as fast as it can be read. It resists no forgery.
#pragma once

#include <cstdint>

#include "memory/shadow/patches.hpp"

namespace scoria::memory {

// Of the bytes that are at the patch's addresses now. A change of one byte always shows.
uint64_t checksumOf(const Patch& patch);

}  // namespace scoria::memory
