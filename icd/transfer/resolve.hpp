// Resolves multisampled images, for vkCmdResolveImage and at the end of a pass.
#pragma once

#include "image/resolve.hpp"

namespace scoria::icd {

class Executor;

// image::resolveRows for the whole of `to`, on as many threads as are worth it.
void resolveBox(const Executor& executor, const image::Format& format, image::ResolveMode mode, const image::Box& from,
                const std::byte* source, const image::Box& to, std::byte* destination);

}  // namespace scoria::icd
