#include "tests/generated/generate/draft.hpp"

#include <algorithm>

#include "tests/generated/images.hpp"

namespace scoria::tests::generated {
namespace {

constexpr uint32_t kPointerSlack = 48;                 // elements
constexpr uint32_t kMostInvocationsWithRecords = 200;  // the oracle copies them for each

}  // namespace

Draft::Draft(uint64_t seed, bool plantFaults) : random(seed) {
  // Each program leaves out some features, so that the others get to dominate.
  faults = random.percent(35) && plantFaults;
  subgroups = random.percent(40);
  barriers = random.percent(40);
  bigSwitches = random.percent(15);
  manyCalls = random.percent(20);
  chooseGrid();
  chooseTypes();

  Array arguments{.space = Space::Push};
  for (uint32_t i = 0; i < kArgumentCount; ++i)
    arguments.contents.push_back({random.pick({1U, 1U, 2U, 3U, 4U, 5U, 8U, 12U, 16U, 40U})});
  addFamily(arguments, {.reach = kArgumentCount, .overrun = faults && random.percent(10)});
  const uint32_t count = program.invocationCount();
  addFamily({.space = Space::Pointer, .contents = std::vector<Value>(count)}, {.use = Use::Owned, .reach = count});

  std::vector<std::pair<Space, Use>> buffers;
  for (uint32_t n = random.between(1, 4); n > 0; --n) {
    buffers.push_back({random.pick({Space::Pointer, Space::Pointer, Space::Descriptor}),
                       random.pick({Use::Input, Use::Input, Use::Input, Use::Owned, Use::Owned, Use::Combined})});
  }
  std::ranges::sort(buffers);  // pointers come first, to fit in the push constants
  for (const auto& [space, use] : buffers) addArray(space, use);
  for (uint32_t n = barriers ? random.between(1, 2) : 0; n > 0; --n) {
    addArray(Space::Shared, random.percent(80) ? Use::Input : Use::Owned);
  }
  if (random.percent(20)) addArray(Space::Constant, Use::Input);
  if (random.percent(20)) addArray(Space::Private, Use::Free);
  for (uint32_t n = random.pick({0U, 0U, 0U, 0U, 1U, 2U}); n > 0; --n) addImage();
  if (count <= kMostInvocationsWithRecords && random.percent(40)) addGlobalRecords();

  addVariable({kUint}, {});
  if (random.percent(40)) addVariable({random.pick(types)}, {});
}

void Draft::chooseGrid() {
  using Size = std::array<uint32_t, 3>;
  program.workgroupSize = random.pick<Size>({{1, 1, 1},  {3, 1, 1},  {8, 1, 1},   {20, 1, 1},  {32, 1, 1}, {33, 1, 1},
                                             {64, 1, 1}, {64, 1, 1}, {100, 1, 1}, {128, 1, 1}, {8, 8, 1},  {8, 8, 1},
                                             {16, 4, 1}, {4, 4, 1},  {2, 16, 1},  {1, 24, 1},  {7, 3, 1},  {12, 6, 1},
                                             {32, 3, 1}, {4, 4, 4},  {16, 16, 1}, {5, 2, 3}});
  program.groupCount = {random.between(1, 3), random.pick({1U, 1U, 2U})};
}

void Draft::chooseTypes() {
  types = {kUint};
  for (uint32_t n = random.below(4); n > 0; --n) {
    const auto any = static_cast<Scalar>(random.between(static_cast<int>(Scalar::U8), static_cast<int>(Scalar::F64)));
    types.push_back({random.pick({any, any, any, Scalar::F32, Scalar::U32}), random.pick({1U, 1U, 1U, 2U, 3U, 4U})});
  }
}

Ownership Draft::chooseOwnership(Space space) {
  using Form = Ownership::Form;
  Ownership ownership{.form = random.pick({Form::Strided, Form::Strided, Form::Strided, Form::Planes, Form::Reversed,
                                           Form::Swizzled, Form::Rows, Form::RunTime, Form::Halved, Form::Leader}),
                      .slots = random.pick({1U, 1U, 1U, 2U, 3U, 4U, 5U}),
                      .constant = random.below(kArgumentCount),
                      .rowMajor = random.percent(50) && program.workgroupSize[2] == 1};
  if (space == Space::Shared && ownership.form == Form::RunTime) ownership.form = Form::Planes;  // for its size
  return ownership;
}

uint32_t Draft::ownedLength(const Ownership& ownership, Space space) const {
  const uint32_t last = usersOf(space) - 1;
  const uint32_t n = argument(ownership.constant);
  switch (ownership.form) {
    case Ownership::Form::Strided: return (last + 1) * ownership.slots + ownership.constant;
    case Ownership::Form::Swizzled: return (last / 8 + 1) * 8 * ownership.slots;
    case Ownership::Form::Rows: return last / n * (n + 1) + last % n + 1;
    case Ownership::Form::RunTime: return last * n + 1;
    case Ownership::Form::Halved: return (last / 2 + 1) * ownership.slots;
    case Ownership::Form::Leader: return (last / program.invocationsPerGroup() + 1) * ownership.slots;
    default: return (last + 1) * ownership.slots;
  }
}

// Some arrays count up or hold runs of one value, so that indices loaded from them are contiguous or equal after all.
std::vector<Value> Draft::chooseContents(Type type, uint32_t length) {
  const uint32_t run = random.pick({0U, 0U, 0U, 1U, 20U});
  const uint64_t mask = random.percent(50) ? largestOf(type.scalar) : 15;
  std::vector<Value> contents(length);
  for (uint32_t i = 0; i < length; ++i) {
    for (uint32_t c = 0; c < type.components; ++c) {
      contents[i][c] = run == 0 ? random.bits() & mask : (i / run + c) & largestOf(type.scalar);
    }
  }
  return contents;
}

void Draft::addArray(Space space, Use use, uint32_t function) {
  Array array{.space = space, .type = random.pick(types), .function = function, .padded = random.percent(50)};
  ArrayRules rules{.use = use,
                   .overrun = faults && random.percent(40),
                   .ownership = chooseOwnership(space),
                   .combine = random.pick({Op::Add, Op::Add, Op::Min, Op::Max, Op::And, Op::Or, Op::Xor}),
                   .members = space == Space::Pointer ? random.pick({1U, 1U, 2U, 3U}) : 1};
  if (use == Use::Combined) array.type = {random.pick({Scalar::U32, Scalar::I32, Scalar::U64, Scalar::I64})};

  if (use == Use::Owned || space == Space::Shared) {
    const uint32_t needed = ownedLength(rules.ownership, space);
    rules.reach = needed - (rules.overrun ? random.below(std::min(needed, 6U)) : 0);
  } else if (array.isBuffer()) {
    rules.reach = random.between(1, random.pick({8U, program.invocationCount(), 5 * program.invocationCount(), 2000U}));
  } else {
    rules.reach = random.between(1, random.pick({4U, 9U, 40U}));
  }
  const bool slack = space == Space::Pointer && use == Use::Input && random.percent(50);
  array.contents = chooseContents(array.type, rules.reach + (slack ? kPointerSlack : 0));
  addFamily(array, rules);

  if (space == Space::Pointer && faults && !rules.overrun && random.percent(60)) {
    const Defect defect =
        random.pick({Defect::Null, Defect::Freed, Defect::Wild, Defect::Misaligned, Defect::Misaligned});
    if (defect != Defect::Misaligned || array.scalarBytes() > 1) program.arrays.back().defect = defect;
  }
}

// A texture's sides are powers of two, so that the centres of its texels have exact coordinates.
void Draft::addImage() {
  Array image{.space = random.pick({Space::Image, Space::Texture}),
              .type = kImageFormats[random.below(kImageFormats.size())].type};
  const bool isTexture = image.space == Space::Texture;
  ArrayRules rules{.use = isTexture || random.percent(30) ? Use::Input : Use::Owned,
                   .overrun = faults && random.percent(40),
                   .ownership = chooseOwnership(Space::Shared)};
  image.width = isTexture ? 1U << random.below(7) : random.pick({program.workgroupSize[0], 16U, 37U, 64U}) + 3;
  const uint32_t height = rules.use == Use::Owned ? (ownedLength(rules.ownership, image.space) - 1) / image.width + 1
                                                  : 1U << random.below(5);
  image.repeats = random.percent(50);
  image.filters = isFloat(image.type.scalar) && random.percent(50);
  rules.reach = image.width * height;
  image.contents = chooseContents(image.type, rules.reach);
  addFamily(image, rules);
}

void Draft::addFamily(Array array, const ArrayRules& rules) {
  array.family = static_cast<uint32_t>(program.arrays.size());
  for (uint32_t member = 0; member < rules.members; ++member) {
    if (member > 0) array.contents = chooseContents(array.type, array.length());
    program.arrays.push_back(array);
    arrayRules.push_back(rules);
  }
}

uint32_t Draft::addVariable(const Variable& variable, const VariableRules& rules) {
  program.variables.push_back(variable);
  variableRules.push_back(rules);
  return static_cast<uint32_t>(variableRules.size() - 1);
}

void Draft::addLocals(uint32_t function) {
  for (const Type& type : types) addVariable({type, function}, {});
  for (uint32_t n = random.between(1, 4); n > 0; --n) {
    const Role role = random.pick({Role::Data, Role::Steady, Role::Index});
    const Type type = role == Role::Index || random.percent(40) ? kUint
                      : random.percent(30)                      ? kBool
                                                                : random.pick(types);
    addVariable({type, function}, {role});
  }
  for (uint32_t id = kResults + 1; id < program.arrays.size(); ++id) {
    if (program.arrays[id].space == Space::Pointer && program.arrays[id].family == id && random.percent(50)) {
      addVariable({{Scalar::Pointer, 1, id}, function}, {random.pick({Role::Data, Role::Steady})});
    }
  }
  if (random.percent(35)) addArray(Space::Private, Use::Free, function);
  for (uint32_t n = recordTypes.empty() ? 0 : random.below(3); n > 0; --n) {
    addRecord({.type = random.pick(recordTypes), .function = function}, Use::Free);
  }
}

}  // namespace scoria::tests::generated
