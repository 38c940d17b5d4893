#include "compiler/spirv/translator.hpp"

#include <algorithm>

#include "compiler/spirv/debug/annotator.hpp"
#include "compiler/spirv/limits.hpp"
#include "compiler/spirv/stage/graphics_shader.hpp"
#include "compiler/spirv/stage/ray_shader.hpp"
#include "compiler/spirv/storage/aggregates.hpp"
#include "compiler/spirv/storage/variables.hpp"

namespace scoria::compiler::spirv {
namespace {

// The validator lets few of these through, and the back end relies on there being none.
[[noreturn]] void rejectMismatch() { throw CompileError("invalid SPIR-V: a value does not have the expected type"); }

bool hasType(std::span<const ir::Value> scalars, const Type& type) {
  if (scalars.size() != type.scalarCount) return false;
  if (type.kind <= Type::Kind::Matrix) {
    return std::ranges::all_of(scalars, [&](ir::Value scalar) { return scalar->type == type.scalar; });
  }
  return std::ranges::equal(scalars, scalarTypes(type), {}, &ir::Node::type);
}

}  // namespace

Expr Object::operator[](size_t index) const {
  if (index >= scalars.size()) rejectMismatch();
  return {*builder, scalars[index]};
}

Object Object::part(uint64_t index) const {
  if (place) rejectMismatch();
  const Part found = partOf(*type, index);
  return {found.type, scalars.subspan(found.firstScalar, found.type->scalarCount), nullptr, builder};
}

Translator::Translator(const Module& module, const Instruction& entryPoint, const Options& options,
                       ir::Function& function, Loans& loans)
    : module_(module),
      entryPoint_(entryPoint),
      options_(options),
      builder_(function),
      types_(module.idLimit()),
      objects_(module.idLimit()),
      variables_(std::make_unique<Variables>(*this)),
      aggregates_(std::make_unique<Aggregates>(*this, loans)),
      annotator_(options.debug ? std::make_unique<Annotator>(*this) : nullptr),
      rayShader_(isRayStage(options.stage) ? std::make_unique<RayShader>(*this) : nullptr) {}

Translator::~Translator() = default;

void Translator::setGraphicsShader(std::unique_ptr<GraphicsShader> shader) { graphicsShader_ = std::move(shader); }

bool Translator::isInInterface(const Instruction& variable) const {
  const auto ids = entryPoint_.operands().subspan(std::min(entryPoint_.size(), 3 + entryPoint_.string(2).size() / 4));
  return std::ranges::count(ids, static_cast<uint32_t>(variable.result())) != 0;
}

void Translator::locate(const Instruction& instruction, LocationId caller) {
  std::vector<ir::Location>& locations = resources().locations;
  builder_.setLocation(static_cast<LocationId>(locations.size()));
  locations.push_back({instruction.offsetWords(), caller});
}

const Type& Translator::type(Id id) const {
  const auto index = static_cast<size_t>(id);
  if (index >= types_.size() || !types_[index]) module_.definition(id).reject("is used as a type, but is not one");
  return *types_[index];
}

Type& Translator::declareType(Id id) {
  std::unique_ptr<Type>& type = types_[static_cast<size_t>(module_.definition(id).result())];
  if (!type) type = std::make_unique<Type>();
  return *type;
}

Object Translator::object(Id id) {
  const auto index = static_cast<size_t>(id);
  if (index < objects_.size() && objects_[index].type) return objects_[index];

  // Global variables and null constants cost nothing until they are used. A variable's pointer is made anew each
  // time, since one use need not dominate the next.
  const Instruction& definition = module_.definition(id);
  switch (definition.op()) {
    case spv::Op::OpUntypedVariableKHR:
    case spv::Op::OpVariable: return makeObject(resultType(definition), variables_->globalPointer(definition));
    case spv::Op::OpConstantNull:
    case spv::Op::OpUndef: return objects_[index] = zero(resultType(definition));
    case spv::Op::OpCompositeExtract:
    case spv::Op::OpCompositeConstruct: return aggregates_->recover(definition);
    default: definition.reject("is used where it has no value");
  }
}

Pointer Translator::pointer(Id id) {
  const Object found = object(id);
  if (found.pointer) return *found.pointer;
  if (found.type->kind != Type::Kind::Pointer || found.scalars.empty()) {
    module_.definition(id).reject("must give a pointer whose variable is known before the shader runs");
  }
  return pointerFromScalars(*this, *found.type, found.scalars);
}

Pointer Translator::pointer(Id id, const Type& accessed) {
  const Pointer found = pointer(id);
  return resultType(module_.definition(id)).isUntyped ? reinterpreted(found, accessed) : found;
}

uint64_t Translator::constant(Id id) {
  const ir::Value value = object(id)[0];
  if (!value->isConstant()) module_.definition(id).reject("must give a constant");
  return value->imm;
}

size_t Translator::valueSize(const Type& type) {
  kValueScalars.enforce(type.scalarCount);
  return type.scalarCount;
}

std::span<const ir::Value> Translator::keep(std::span<const ir::Value> scalars) {
  countScalars(scalars.size());
  ir::Value* copy = std::pmr::polymorphic_allocator<ir::Value>(&arena_).allocate(scalars.size());
  std::ranges::copy(scalars, copy);
  return {copy, scalars.size()};
}

const Pointer* Translator::keep(const Pointer& pointer) {
  return std::pmr::polymorphic_allocator<>(&arena_).new_object<Pointer>(pointer);
}

Object Translator::makeObject(const Type& type, std::span<const ir::Value> scalars) {
  if (!hasType(scalars, type)) rejectMismatch();
  return {&type, keep(scalars), nullptr, &builder_};
}

Object Translator::makeObject(const Type& type, const Pointer& pointer) {
  if (type.kind != Type::Kind::Pointer) rejectMismatch();
  return {&type, keep(type.fields.empty() ? Scalars() : pointerScalars(builder_, pointer)), keep(pointer), &builder_};
}

Object Translator::zero(const Type& type) {
  Scalars scalars;
  for (const ir::Type scalar : scalarTypes(type)) scalars.push_back(builder_.constant(scalar, 0));
  return makeObject(type, scalars);
}

Object Translator::retyped(Object object, const Type& type) {
  if (object.type == &type) return object;
  if (!type.isLarge() || !matchLogically(*object.type, type)) return makeObject(type, object.scalars);
  object.type = &type;
  return object;
}

void Translator::define(const Instruction& instruction, Object object) {
  objects_[static_cast<size_t>(instruction.result())] = retyped(object, resultType(instruction));
}

void Translator::define(const Instruction& instruction, std::span<const ir::Value> scalars) {
  define(instruction, makeObject(resultType(instruction), scalars));
}

void Translator::define(const Instruction& instruction, const Pointer& pointer) {
  define(instruction, makeObject(resultType(instruction), pointer));
}

void Translator::enforceOperationLimit() { kOperations.enforce(builder_.function().nodeCount()); }

void Translator::countScalars(size_t count) { kTotalScalars.enforce(scalarsKept_ += count); }

uint32_t Translator::observeSubgroupSize() {
  if (resources().subgroupSize == 0) resources().subgroupSize = options_.subgroupSize;
  return options_.subgroupSize;
}

}  // namespace scoria::compiler::spirv
