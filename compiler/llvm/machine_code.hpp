// From a finished Code to an object file.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "compiler/llvm/code.hpp"

namespace scoria::compiler {

void setTarget(Code& code);  // finishCode does this itself

// Runs the few passes that pay for their time, and splits the coroutine. Returns the bytes that each of its
// instances needs.
uint32_t finishCode(Code& code);

uint32_t instructionCount(Code& code);
std::string llvmText(Code& code);
std::string assemblyText(Code& code);

// The last use of `code`.
std::vector<std::byte> emitObject(Code& code);

}  // namespace scoria::compiler
