// Records, which are variables and buffers of aggregate types, and the statements that use them.
#include <algorithm>

#include "tests/generated/generate/statements.hpp"
#include "tests/generated/oracle/shapes.hpp"

namespace scoria::tests::generated {
namespace {

constexpr uint32_t kMostLeaves = 130;  // well past the size from which a compiler might keep a value in memory

}  // namespace

Type Draft::addShape(const Shape& shape) {
  const auto found = std::ranges::find(program.shapes, shape);
  const auto id = static_cast<uint32_t>(found - program.shapes.begin());
  if (found == program.shapes.end()) program.shapes.push_back(shape);
  return {Scalar::Aggregate, 1, id};
}

// Each type is made of earlier ones. An array's type is printed as a macro, which cannot nest, so none holds arrays.
void Draft::chooseRecordTypes() {
  std::vector<Type> parts = types;
  if (random.percent(60)) {
    parts.push_back(addShape({Shape::Kind::Matrix, {{Scalar::F32, random.between(2, 4)}}, random.between(2, 4)}));
    recordTypes.push_back(parts.back());
  }
  for (uint32_t n = random.between(2, 4); n > 0; --n) {
    const Type last = random.percent(70) ? parts.back() : random.pick(parts);
    const uint32_t most = kMostLeaves / leafCount(program, last);
    Shape shape{Shape::Kind::Structure, {last}};
    if (most > 1 && !isSequence(last) && random.percent(75)) {
      shape.kind = Shape::Kind::Sequence;
      shape.count = random.percent(60) ? random.between(most / 2 + 1, most) : random.between(1, std::min(most, 5U));
    } else {
      for (uint32_t more = random.between(1, 3); more > 0; --more) {
        const Type member = random.pick(parts);
        shape.parts.insert(shape.parts.begin() + random.below(shape.parts.size() + 1),
                           leafCount(program, member) <= 8 ? member : kUint);
      }
      shape.count = static_cast<uint32_t>(shape.parts.size());
    }
    parts.push_back(addShape(shape));
    recordTypes.push_back(parts.back());
  }
}

uint32_t Draft::addRecord(Array record, Use use) {
  std::vector<Type> leaves;
  appendLeafTypes(program, record.type, leaves);
  const bool isZero = record.isParameter || use == Use::Owned || (record.space == Space::Private && random.percent(40));
  for (const Type& leaf : leaves) {
    Value& value = record.contents.emplace_back();
    for (uint32_t i = 0; i < leaf.components && !isZero; ++i) value[i] = random.below(100);
  }
  record.rowMajor = random.percent(40);
  // An index past the length of an array in a buffer is no fault by itself.
  addFamily(record, {.use = use, .overrun = faults && record.space == Space::Private && random.percent(40)});
  return static_cast<uint32_t>(program.arrays.size() - 1);
}

void Draft::addGlobalRecords() {
  chooseRecordTypes();
  // It holds every type, so that there is always a value to be had.
  addRecord({.space = Space::Descriptor,
             .type = addShape({Shape::Kind::Structure, recordTypes, static_cast<uint32_t>(recordTypes.size())})},
            Use::Input);
  if (random.percent(30)) addRecord({.type = random.pick(recordTypes)}, Use::Free);
  if (random.percent(50)) {
    const Type own = addShape({Shape::Kind::Structure, {random.pick(recordTypes)}, 1});
    addRecord({.space = Space::Descriptor, .type = addShape({Shape::Kind::Sequence, {own}, program.invocationCount()})},
              Use::Owned);
  }
}

Node Expressions::partIndex(const Node& place, uint32_t count) {
  if (place.op != Op::Record) return partIndex(place[0], count);
  const bool strays = draft_.arrayRules[place.imm].overrun && random_.percent(50);
  return strays ? strayIndex(index(1), count) : indexBelow(count, 1);
}

std::optional<Node> Expressions::recordPart(Type type, const std::function<bool(const Array&, Use)>& wanted) {
  const Program& program = draft_.program;
  std::vector<uint32_t> choices;
  for (uint32_t id = 0; id < program.arrays.size(); ++id) {
    const Array& record = program.arrays[id];
    const bool visible = record.function == kGlobal || record.function == context_.function;
    if (record.type.isAggregate() && visible && wanted(record, draft_.arrayRules[id].use) &&
        contains(program, record.type, type)) {
      choices.push_back(id);
    }
  }
  if (choices.empty()) return std::nullopt;
  const uint32_t id = random_.pick(choices);
  Node node{Op::Record, program.arrays[id].type, {}, id};
  if (draft_.arrayRules[id].use == Use::Owned) {
    node = {Op::Part, program.shapeOf(node.type).parts[0], {node, invocationId(Space::Descriptor, false)}};
  }
  while (node.type != type) {
    const Shape& shape = program.shapeOf(node.type);
    uint32_t part = random_.below(shape.count);
    while (!contains(program, shape.partType(part), type)) part = random_.below(shape.count);
    const bool isFixed = shape.kind == Shape::Kind::Structure || random_.percent(25);
    node = {Op::Part, shape.partType(part), {node, isFixed ? constant(part) : partIndex(node, shape.count)}};
  }
  return node;
}

Node Expressions::aggregate(Type type, uint32_t depth) {
  const auto own = [&] { return recordPart(type, [](const Array& record, Use) { return !record.isBuffer(); }); };
  if (depth > 0 && random_.percent(15) && own())
    return {Op::Select, type, {condition(1), own().value(), own().value()}};
  const Shape& shape = draft_.program.shapeOf(type);
  if (depth == 0 || shape.count > 5 || random_.percent(80)) {
    return recordPart(type, [](const Array&, Use) { return true; }).value();
  }
  Node made{Op::Construct, type};
  for (uint32_t i = 0; i < shape.count; ++i) made.operands.push_back(value(shape.partType(i), 0));
  return made;
}

Node Statements::newRecord(const Context& context, Type type) {
  const Array record{.type = type, .function = kUnlisted, .declaredIn = context.function};
  return {Op::Record, type, {}, draft_.addRecord(record, Use::Input)};
}

void Statements::observeRecord(const Context& context, const Node& whole, Nodes& out) {
  for (uint32_t n = random_.between(1, 2); n > 0; --n) {
    Node leaf = whole;
    while (leaf.type.isAggregate()) {
      const Shape& shape = program_.shapeOf(leaf.type);
      const uint32_t part = random_.below(shape.count);
      const bool isFixed = shape.kind == Shape::Kind::Structure || random_.percent(25);
      const Node at = isFixed ? constant(part) : Expressions(draft_, context).partIndex(whole, shape.count);
      leaf = {Op::Part, shape.partType(part), {leaf, at}};
    }
    keep(context, leaf, out);
  }
}

// Often to a variable that nothing else writes, which a compiler need not copy until the source changes.
void Statements::recordCopy(const Context& context, Nodes& out) {
  Expressions expressions(draft_, context);
  const Type type = random_.pick(draft_.recordTypes);
  const Node value = expressions.aggregate(type, 1);
  std::optional<Node> target = expressions.recordPart(type, [](const Array&, Use use) { return use != Use::Input; });
  if (!target || random_.percent(35)) {
    target = newRecord(context, type);
    out.push_back(statement(Op::Assign, {*target, value}));
    for (uint32_t n = random_.below(3); n > 0; --n) recordAccess(context, out);
  } else {
    out.push_back(statement(Op::Assign, {*target, value}));
  }
  observeRecord(context, *target, out);
}

void Statements::recordAccess(const Context& context, Nodes& out) {
  Expressions expressions(draft_, context);
  std::vector<Type> leaves;
  appendLeafTypes(program_, random_.pick(draft_.recordTypes), leaves);
  const Type type = random_.pick(leaves);
  const bool writes = random_.percent(50);
  const auto leaf = expressions.recordPart(type, [&](const Array&, Use use) { return !writes || use != Use::Input; });
  if (!leaf) return;
  if (!writes) return keep(context, *leaf, out);
  out.push_back(statement(Op::Assign, {*leaf, expressions.value(type, 1)}));
}

void Statements::matrixProduct(const Context& context, Nodes& out) {
  const Type type = draft_.recordTypes[0];
  const Shape& shape = program_.shapeOf(type);
  if (shape.kind != Shape::Kind::Matrix) return;
  Expressions expressions(draft_, context);
  const Type column = shape.parts[0];
  const Type row{Scalar::F32, shape.count};
  const Node matrix = expressions.aggregate(type, 1);
  keep(context,
       random_.percent(50) ? Node{Op::MatrixTimesVector, column, {matrix, expressions.value(row, 1)}}
                           : Node{Op::VectorTimesMatrix, row, {matrix, expressions.value(column, 1)}},
       out);
}

}  // namespace scoria::tests::generated
