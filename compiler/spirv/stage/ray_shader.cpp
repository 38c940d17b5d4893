#include "compiler/spirv/stage/ray_shader.hpp"

#include <algorithm>
#include <array>

#include "compiler/spirv/reader/tools.hpp"
#include "compiler/spirv/storage/inputs.hpp"
#include "compiler/spirv/storage/transfer.hpp"
#include "compiler/spirv/storage/variables.hpp"
#include "compiler/stages/host_memory.hpp"

namespace scoria::compiler::spirv {
namespace {

struct RayBuiltin {
  spv::BuiltIn which;
  RayInput input;
  uint32_t rows = 1;
};

constexpr auto kRayBuiltins = std::to_array<RayBuiltin>({
    {spv::BuiltIn::WorldRayOriginKHR, RayInput::WorldOrigin, 3},
    {spv::BuiltIn::WorldRayDirectionKHR, RayInput::WorldDirection, 3},
    {spv::BuiltIn::ObjectRayOriginKHR, RayInput::ObjectOrigin, 3},
    {spv::BuiltIn::ObjectRayDirectionKHR, RayInput::ObjectDirection, 3},
    {spv::BuiltIn::RayTminKHR, RayInput::TMin},
    {spv::BuiltIn::RayTmaxKHR, RayInput::TMax},
    {spv::BuiltIn::IncomingRayFlagsKHR, RayInput::Flags},
    {spv::BuiltIn::CullMaskKHR, RayInput::CullMask},
    {spv::BuiltIn::HitKindKHR, RayInput::HitKind},
    {spv::BuiltIn::PrimitiveId, RayInput::Primitive},
    {spv::BuiltIn::RayGeometryIndexKHR, RayInput::Geometry},
    {spv::BuiltIn::InstanceId, RayInput::Instance},
    {spv::BuiltIn::InstanceCustomIndexKHR, RayInput::CustomIndex},
    {spv::BuiltIn::ObjectToWorldKHR, RayInput::ObjectToWorld, 12},
    {spv::BuiltIn::WorldToObjectKHR, RayInput::WorldToObject, 12},
    {spv::BuiltIn::HitTriangleVertexPositionsKHR, RayInput::VertexPositions, 9},
});

bool isIncoming(spv::StorageClass storage) {
  return storage == spv::StorageClass::IncomingRayPayloadKHR || storage == spv::StorageClass::IncomingCallableDataKHR;
}

uint32_t passedWords(ir::Type scalar) { return ir::byteSize(scalar) == sizeof(uint64_t) ? 2 : 1; }

// For the type of a private variable, whose size has a limit.
uint32_t passedWords(const Type& type) {
  if (type.scalarCount == 0) return 0;
  if (type.kind == Type::Kind::Array) return static_cast<uint32_t>(type.count) * passedWords(*type.element);
  uint32_t words = 0;
  for (const Type::Member& member : type.members) words += passedWords(*member.type);
  if (type.kind == Type::Kind::Struct) return words;
  for (const ir::Type scalar : scalarTypes(type)) words += passedWords(scalar);
  return words;
}

// Every bit is kept, also of a half that is a NaN.
Expr passedWord(Expr scalar, uint32_t word) {
  if (scalar.type() == ir::Type::Bool) return select(scalar, scalar.like(scalar.builder().u32(1)), 0);
  return (scalar.bits() >> 32 * word).zext(ir::Type::I32);
}

Expr receivedScalar(ir::Type type, Expr row, size_t offsetBytes, size_t rowBytes) {
  Expr bits = stages::loadLanes(row, ir::Type::I32, offsetBytes);
  if (type == ir::Type::Bool) return ne(bits, 0);
  bits = bits.zext(ir::integerType(ir::bitWidth(type)));
  if (passedWords(type) == 2)
    bits = bits | stages::loadLanes(row, ir::Type::I32, offsetBytes + rowBytes).zext(ir::Type::I64) << 32;
  return ir::isFloat(type) ? bits.asFloat() : bits;
}

}  // namespace

bool passesBetweenRayShaders(spv::StorageClass storage) {
  using enum spv::StorageClass;
  return isIncoming(storage) || storage == RayPayloadKHR || storage == CallableDataKHR || storage == HitAttributeKHR;
}

// All shaders of a pipeline have the same lanes, so that a lane is one invocation's from its launch to its end.
RayShader::RayShader(Translator& translator)
    : translator_(translator), builder_(translator.builder()), linkage_(translator.resources().rays) {
  linkage_.lanes = translator.resources().subgroupSize = translator.options().lanesInSubgroup();
  translator.resources().workgroupSize = {linkage_.lanes, 1, 1};
  for (const Instruction& variable : translator.module().globals()) {
    if (variable.op() != spv::Op::OpVariable || !translator.isInInterface(variable)) continue;
    const auto storage = variable.as<spv::StorageClass>(0);
    if (storage == spv::StorageClass::Input) inputs_.push_back(&variable);
    if (storage == spv::StorageClass::HitAttributeKHR) attributes_.push_back(&variable);
    if (isIncoming(storage)) incoming_.push_back(&variable);
  }
}

RayShader& RayShader::of(Translator& translator, const Instruction& user, std::initializer_list<Stage> stages) {
  const Stage stage = translator.options().stage;
  if (std::ranges::count(stages, stage) == 0) user.reject("is not allowed in the stage " + std::string(nameOf(stage)));
  return *translator.rayShader();
}

Expr RayShader::member(size_t offsetBytes) { return stages::batchField(builder_, ir::Type::I64, offsetBytes); }

Expr RayShader::ownAddress() { return member(offsetof(RayCall, self)); }

Pointer RayShader::placeOf(const Instruction& variable) {
  isCopying_ = true;
  const Pointer pointer = translator_.variables().globalPointer(variable);
  isCopying_ = false;
  return pointer;
}

void RayShader::noteUse(const Instruction& variable) {
  if (!isCopying_ && std::ranges::count(used_, &variable) == 0) used_.push_back(&variable);
}

Scalars RayShader::builtin(const Instruction& variable, spv::BuiltIn which, const Type& type) {
  if (which == spv::BuiltIn::LaunchSizeKHR) return builtinScalars(translator_, spv::BuiltIn::NumWorkgroups);
  const auto rows = [&](Expr address, size_t offsetBytes, uint32_t count) {
    if (type.scalarCount != count || ir::bitWidth(type.scalar) != 32) rejectUnsupported(translator_.module(), variable);
    Scalars scalars;
    for (uint32_t row = 0; row < count; ++row)
      scalars.push_back(stages::loadLanes(address, type.scalar, offsetBytes + row * sizeof(LaneWords)));
    return scalars;
  };
  if (which == spv::BuiltIn::LaunchIdKHR) return rows(member(offsetof(RayCall, launchIds)), 0, 3);
  const auto* found = std::ranges::find(kRayBuiltins, which, &RayBuiltin::which);
  if (found == kRayBuiltins.end()) return builtinScalars(translator_, which);
  linkage_.inputs |= RayLinkage::bitOf(found->input);
  return rows(ownAddress(), offsetof(RayCall, inputs) + static_cast<size_t>(found->input) * sizeof(LaneWords),
              found->rows);
}

void RayShader::fillInput(const Instruction& variable) {
  const auto scalarsOf = [&](spv::BuiltIn which, const Type& type) { return builtin(variable, which, type); };
  storeValue(translator_, placeOf(variable), inputValue(translator_, variable, scalarsOf));
}

void RayShader::copyScalars(Direction direction, const Pointer& variable, Expr rows) {
  const size_t rowBytes = linkage_.lanes * sizeof(uint32_t);
  // The code generator takes the address for uniform, which it may fail to prove of one that is made in a loop.
  rows = rows.like(builder_.effect(ir::Op::First, ir::Type::I64, std::array{rows.value()}));
  size_t offsetBytes = 0;
  if (direction == Direction::In) {
    Scalars scalars;
    for (const ir::Type type : scalarTypes(*variable.pointee)) {
      scalars.push_back(receivedScalar(type, rows, offsetBytes, rowBytes));
      offsetBytes += passedWords(type) * rowBytes;
    }
    return storeValue(translator_, variable, translator_.makeObject(*variable.pointee, scalars));
  }
  for (const ir::Value scalar : loadValue(translator_, variable).scalars) {
    for (uint32_t word = 0; word < passedWords(scalar->type); ++word, offsetBytes += rowBytes)
      stages::storeActiveLanes(rows, offsetBytes, passedWord(rows.like(scalar), word));
  }
}

void RayShader::copy(Direction direction, const Pointer& variable, Expr rows) {
  const Type& type = *variable.pointee;
  if (!builder_.reachable() || type.scalarCount == 0) return;
  if (!type.isLarge()) return copyScalars(direction, variable, rows);
  const auto bytesOf = [&](const Type& part) {
    return uint64_t{passedWords(part)} * linkage_.lanes * sizeof(uint32_t);
  };
  if (type.kind == Type::Kind::Array) {
    return forEachElement(translator_, type, false, [&](Expr index, bool /*isFirst*/) {
      copy(direction, elementPointer(builder_, variable, index),
           rows + index.zext(ir::Type::I64) * bytesOf(*type.element));
    });
  }
  for (uint64_t i = 0; i < type.count; ++i) {
    copy(direction, memberPointer(builder_, variable, i), rows);
    rows = rows + bytesOf(*type.members[i].type);
    translator_.enforceOperationLimit();
  }
}

void RayShader::begin() {
  if (translator_.options().stage == Stage::RayGeneration) {
    recordAddress_ = member(offsetof(RayCall, recordAddresses));
    recordBytes_ = member(offsetof(RayCall, recordBytes));
  } else {
    recordAddress_ = stages::loadLanes(ownAddress(), ir::Type::I64, offsetof(RayCall, recordAddresses));
    recordBytes_ = stages::loadLanes(ownAddress(), ir::Type::I64, offsetof(RayCall, recordBytes));
  }
  for (const Instruction* input : inputs_) fillInput(*input);
  const auto receive = [&](const Instruction& variable, size_t rows, uint32_t& mostWords) {
    const Pointer place = placeOf(variable);
    mostWords = std::max(mostWords, passedWords(*place.pointee));
    if (translator_.options().stage != Stage::Intersection) copy(Direction::In, place, member(rows));
  };
  for (const Instruction* data : incoming_) receive(*data, offsetof(RayCall, incoming), linkage_.incomingWords);
  for (const Instruction* data : attributes_) receive(*data, offsetof(RayCall, attributes), linkage_.attributeWords);
  end_ = builder_.beginBlock();
}

void RayShader::finish() {
  builder_.endBlock();
  for (const Instruction* variable : incoming_) {
    if (std::ranges::count(used_, variable) == 0) continue;
    linkage_.usesIncoming = 1;
    copy(Direction::Out, placeOf(*variable), member(offsetof(RayCall, incoming)));
  }
}

Pointer RayShader::recordPointer(const Instruction& variable) {
  linkage_.usesRecord = 1;
  Pointer pointer = pointerTo(builder_, Space::Buffer, *translator_.resultType(variable).element);
  pointer.base = recordAddress_;
  pointer.range = recordBytes_;
  pointer.readOnly = pointer.isInShaderRecord = true;
  return pointer;
}

void RayShader::emitCall(ir::HostCall::Kind kind, std::span<const ir::Value> operands, uint32_t words) {
  linkage_.outgoingWords = std::max(linkage_.outgoingWords, words);
  builder_.effect(ir::Op::Call, ir::Type::Void, operands, builder_.declareCall({.kind = kind, .words = {words}}));
}

void RayShader::call(ir::HostCall::Kind kind, std::span<const ir::Value> operands, const Pointer& data) {
  if (data.space != Space::Private) throw CompileError("invalid SPIR-V: a shader call is given no payload to pass");
  copy(Direction::Out, data, member(offsetof(RayCall, outgoing)));
  emitCall(kind, operands, passedWords(*data.pointee));
  copy(Direction::In, data, member(offsetof(RayCall, outgoing)));
}

// Compilers list unused variables in the interface, of which one may come after the one that is used.
Expr RayShader::reportIntersection(Expr distance, Expr hitKind) {
  uint32_t words = 0;
  for (const Instruction* variable : attributes_) {
    if (attributes_.size() > 1 && std::ranges::count(used_, variable) == 0) continue;
    words = std::max(words, passedWords(*placeOf(*variable).pointee));
    copy(Direction::Out, placeOf(*variable), member(offsetof(RayCall, outgoing)));
  }
  emitCall(ir::HostCall::Kind::Intersection, std::array{distance.value(), hitKind.value()}, words);
  const Expr verdict = stages::loadLanes(ownAddress(), ir::Type::I32, offsetof(RayCall, verdicts));
  builder_.jumpIf(eq(verdict, static_cast<uint32_t>(HitVerdict::AcceptAndEnd)), end_);
  for (const Instruction* input : inputs_) {
    const auto which = translator_.module().decoration(input->result(), spv::Decoration::BuiltIn);
    if (!which || *which == static_cast<uint32_t>(spv::BuiltIn::RayTmaxKHR)) fillInput(*input);
  }
  return eq(verdict, static_cast<uint32_t>(HitVerdict::Accept));
}

void RayShader::leave(HitVerdict verdict) {
  stages::storeActiveLanes(ownAddress(), offsetof(RayCall, verdicts), builder_.u32(static_cast<uint32_t>(verdict)));
  builder_.jump(end_);
}

}  // namespace scoria::compiler::spirv
