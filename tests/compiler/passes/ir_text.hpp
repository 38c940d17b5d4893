// Reads the text form of a function, so that passes are tested with text in and text out.
#pragma once

#include <map>
#include <string>

#include "compiler/ir/function.hpp"

namespace scoria::tests {

struct ParsedFunction {
  compiler::ir::Function function;
  std::map<std::string, compiler::ir::Node*> names;  // "%name" and "^name"
};

// Takes what ir::print writes, with any names. The text goes through the builder, and so through its algebra.
ParsedFunction parseIr(const std::string& text, compiler::ir::Resources resources = {});

// The text as ir::print would write it.
std::string normalIr(const std::string& text, compiler::ir::Resources resources = {});

}  // namespace scoria::tests
