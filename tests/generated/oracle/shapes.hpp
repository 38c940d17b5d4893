// Matrices, arrays and structures as lists of leaves, which are their scalars and vectors. A matrix's are its columns.
#pragma once

#include "tests/generated/program.hpp"

namespace scoria::tests::generated {

uint32_t leafCount(const Program& program, Type type);
void appendLeafTypes(const Program& program, Type type, std::vector<Type>& leaves);

// Where a part's leaves begin among those of the whole.
uint32_t firstLeafOf(const Program& program, Type whole, uint32_t part);

// Whether `inner` is the type itself, or that of a part at any depth.
bool contains(const Program& program, Type type, Type inner);

// In the std430 layout: the offset of each component of each leaf, in order.
std::vector<uint32_t> componentOffsetsBytes(const Program& program, Type type, bool rowMajor);

}  // namespace scoria::tests::generated
