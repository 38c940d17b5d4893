// Reads, writes and atomics, which name a texel by integer coordinates. Shaders and routines share this code.
#pragma once

#include "compiler/image/texels/view.hpp"

namespace scoria::compiler::image {

// Whether a format lets the operation happen at all.
bool suits(const Operation& operation, const Format& format);

// Whether the operands name a texel of the view.
Expr isInside(const Operation& operation, const Operands& operands, const View& view);

// The texel that they name.
Spot namedSpot(const Operation& operation, const Operands& operands, const View& view);

// The operation's results, for a texel that is inside the view.
Values accessTexel(const Operation& operation, const Operands& operands, const View& view, ir::Access access);

// The results that robustImageAccess2 defines for one that is not.
Values missTexel(const Operation& operation, const View& view);

// A texel's channels as the results of an operation.
Values asResults(const Operation& operation, const View& view, const Values& channels);

}  // namespace scoria::compiler::image
