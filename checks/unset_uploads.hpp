// Keeps what is unset in a buffer unset in the image that it is copied to. The two are marked in different ways.
#pragma once

#include <cstddef>
#include <cstdint>

#include "image/transfer.hpp"

namespace scoria::checks {

// Follows image::copyRows, and takes the same arguments.
void carryUnsetIntoImage(const image::Box& from, const std::byte* source, const image::Box& to, std::byte* destination,
                         uint64_t firstRow, uint64_t rowCount);

}  // namespace scoria::checks
