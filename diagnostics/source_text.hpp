// The text of the source line that a report shows.
#pragma once

#include "diagnostics/shader_location.hpp"

namespace scoria::diagnostics {

// Reads the line from the file that `source` names, unless the module embedded it. Leaves it absent if there is no
// such file or line. Drops trailing spaces, and shortens a line that is too long to read.
void completeSourceText(SourceLine& source);

}  // namespace scoria::diagnostics
