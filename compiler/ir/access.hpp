// Questions about Load, Store and Atomic nodes.
#pragma once

#include <span>

#include "compiler/ir/function.hpp"

namespace scoria::compiler::ir {

// The values that go to or come from memory.
inline std::span<Node* const> componentsOf(const Node* access) {
  return access->op == Op::Store ? std::span(access->operands).subspan(kDataOperand) : std::span(access->results);
}

inline Type componentType(const Node* access) { return componentsOf(access)[0]->type; }

inline uint32_t accessBytes(const Node* access) {
  return static_cast<uint32_t>(componentsOf(access).size()) * byteSize(componentType(access));
}

}  // namespace scoria::compiler::ir
