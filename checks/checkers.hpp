// The checks, as the runtime calls them.
#pragma once

#include "runtime/checkers.hpp"

namespace scoria::checks {

const runtime::Checkers& allCheckers();

}  // namespace scoria::checks
