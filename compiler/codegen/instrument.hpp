// What the code generator calls at each event that the checkers watch. With their checks off, none emits anything.
#pragma once

#include <span>

#include "compiler/codegen/lane_memory.hpp"

namespace scoria::compiler::codegen {

void instrumentWorkgroup(Emitter& emitter);

// A Fence or a Barrier, as a subgroup reaches it.
void instrumentFence(Emitter& emitter, const ir::Node* node);

// Once for the workgroup, when all of its subgroups have reached the barrier with this site number.
void instrumentOpenBarrier(Emitter& emitter, Val site);

// Before the first of these members of a group that has passed its bounds check. `addresses` leaves out their
// constants. Returns how many of them it has dealt with.
size_t instrumentBeforeAccesses(Emitter& emitter, std::span<const analysis::AccessGroup::Member> members,
                                const LaneAddresses& addresses);

// After the routine of an image instruction has run for these lanes, with the ImageBinding at this address.
void instrumentImageCall(Emitter& emitter, const ir::Node* call, Val lanes, Val binding);

void instrumentAfterAccess(Emitter& emitter, const ir::Node* access, const LaneAddresses& addresses,
                           std::span<const Val> results);

}  // namespace scoria::compiler::codegen
