// Generates expressions. Indices are built from the idioms that give lanes equal, contiguous or strided addresses.
#pragma once

#include <functional>

#include "tests/generated/generate/draft.hpp"
#include "tests/generated/generate/nodes.hpp"

namespace scoria::tests::generated {

// How far a value may differ between invocations.
enum class Spread : uint8_t {
  Uniform,  // not at all within a workgroup
  Steady,   // only through control flow
  Any,
};

class Expressions {
 public:
  Expressions(Draft& draft, const Context& context, Spread spread = Spread::Any)
      : draft_(draft), random_(draft.random), context_(context), spread_(spread) {}

  // `depth` limits how deeply operations nest.
  Node value(Type type, uint32_t depth);
  Node condition(uint32_t depth);
  Node index(uint32_t depth);
  Node indexBelow(uint32_t limit, uint32_t depth);

  // An element that this invocation may use, and the condition under which it may if that needs testing.
  struct Place {
    Node element;
    std::optional<Node> guard;
  };
  Place place(uint32_t array, uint32_t depth);

  // In records.cpp: a part of that type of any record that is wanted, and any value of an aggregate type.
  std::optional<Node> recordPart(Type type, const std::function<bool(const Array&, Use)>& wanted);
  Node aggregate(Type type, uint32_t depth);
  Node partIndex(const Node& place, uint32_t count);  // for an array or a matrix in the same record as `place`

  // What the context can see. Arrays are the first of their families, and are not records.
  std::vector<uint32_t> variables(const std::function<bool(Type, Role)>& wanted) const;
  std::vector<uint32_t> arrays(const std::function<bool(const Array&, Use)>& wanted) const;

  // No value of an index is greater.
  uint64_t bound(const Node& node) const;

 private:
  // values.cpp
  Node leaf(Type type, uint32_t depth);
  Node literal(Type type);
  Node arithmetic(Type type, uint32_t depth);
  Node reshaped(const Node& node, Type type);
  std::optional<Node> load(uint32_t depth);
  bool isConstant(const Node& node) const;

  // indices.cpp
  Node indexLeaf();
  Node indexOperation(uint32_t depth);
  Node smallUniform();
  Node confine(const Node& node, uint32_t limit);

  // places.cpp
  Node pointer(uint32_t family, uint32_t depth);
  Node groupIndex() const;
  Node invocationId(Space space, bool rowMajor) const;
  Node ownedIndex(uint32_t array, uint32_t depth);
  std::optional<Node> ownershipTest(uint32_t array) const;
  Node strayIndex(const Node& node, uint32_t limit);
  Node elementAt(uint32_t array, const Node& at, bool bounded, uint32_t depth);

  Draft& draft_;
  Random& random_;
  const Context& context_;
  Spread spread_;
};

}  // namespace scoria::tests::generated
