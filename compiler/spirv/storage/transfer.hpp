// Moves whole values of any type to and from memory, as accesses of one to four scalars that never touch padding.
// `access.alignment` is that of the pointer.
#pragma once

#include <span>

#include "compiler/spirv/translator.hpp"
#include "host/function_ref.hpp"

namespace scoria::compiler::spirv {

// Runs `body(index, isFirst)` for each element of an array, in a loop. `isFirst` is true only if `peelsFirst` asks for
// the first element to go ahead of the loop.
void forEachElement(Translator& translator, const Type& array, bool peelsFirst,
                    host::FunctionRef<void(Expr, bool)> body);

// Gives scalars, however many they are.
Object loadValue(Translator& translator, const Pointer& pointer, ir::Access access = {});
void storeValue(Translator& translator, const Pointer& pointer, const Object& value, ir::Access access = {});
void copyValue(Translator& translator, const Pointer& to, ir::Access writing, const Pointer& from, ir::Access reading);

// What `part` would point at if its variable held `whole`. Going through memory gets a bad index reported.
Object loadPart(Translator& translator, const Object& whole, const Pointer& part);

}  // namespace scoria::compiler::spirv
