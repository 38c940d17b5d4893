// Fast paths for a group of accesses: the cheapest form of its addresses, and the check that allows it.
#pragma once

#include <optional>

#include "compiler/codegen/lane_memory.hpp"

namespace scoria::compiler::codegen {

// Up to here lanes share vector accesses, and inactive ones are rarely what makes a linear check fail.
inline constexpr int64_t kDenseStrideBytes = 16;

// `addresses` leaves out each member's constant. If `allowed` is true, all members' accesses lie in their window.
struct Route {
  LaneAddresses addresses;
  Val allowed = nullptr;
};

// The route that the shapes guarantee.
Route generalRoute(Emitter& emitter, const analysis::AccessGroup& group);

// The same for a group of one load, with further bytes after it that the program may not mean to read.
Route routeWithMore(Emitter& emitter, const analysis::AccessGroup& group, int64_t moreBytes);

// A linear route for addresses that are only likely to be linear, if one is worth testing for.
std::optional<Route> guessedRoute(Emitter& emitter, const analysis::AccessGroup& group);

// The sum of the terms as `type`, from what the emitter holds for each: so lane zero's, for the shared terms.
Val sumOfShared(Emitter& emitter, const analysis::OffsetTerms& terms, ir::Type type = ir::Type::I64);
Val sumOfVarying(Emitter& emitter, const analysis::OffsetTerms& terms, ir::Type type = ir::Type::I64);

Row rowOf(const ir::Node* access);

}  // namespace scoria::compiler::codegen
