#include "compiler/spirv/storage/variables.hpp"

#include <algorithm>
#include <cstring>

#include "compiler/spirv/debug/annotator.hpp"
#include "compiler/spirv/limits.hpp"
#include "compiler/spirv/reader/declarations.hpp"
#include "compiler/spirv/reader/tools.hpp"
#include "compiler/spirv/stage/ray_shader.hpp"
#include "compiler/spirv/stage/survey.hpp"
#include "compiler/spirv/storage/constant_arrays.hpp"
#include "compiler/spirv/storage/descriptors.hpp"
#include "compiler/spirv/storage/transfer.hpp"

namespace scoria::compiler::spirv {
namespace {

constexpr uint64_t kCacheLineBytes = 64;

// Each call gets small variables of its own, which keeps their lives short. Larger ones are shared by all calls.
constexpr uint64_t kLargestPerCallBytes = 256;

void pack(const Object& value, std::byte* out) {
  const Type& type = *value.type;
  if (type.count == 0) {
    for (size_t i = 0; i < value.size(); ++i) {
      std::memcpy(out + i * kFieldBytes, &value.scalars[i]->imm, ir::byteSize(value.scalars[i]->type));
    }
  }
  for (uint64_t i = 0; i < type.count && value.size() != 0; ++i) {
    const bool isStruct = type.kind == Type::Kind::Struct;
    pack(value.part(i), out + (isStruct ? type.members[i].packedOffsetBytes : i * type.element->packedBytes));
  }
}

DescriptorKind descriptorKindOf(const Type& type) {
  switch (innermost(type).kind) {
    case Type::Kind::Image: return DescriptorKind::Image;
    case Type::Kind::Sampler: return DescriptorKind::Sampler;
    case Type::Kind::SampledImage: return DescriptorKind::CombinedImageSampler;
    default: return DescriptorKind::Buffer;
  }
}

}  // namespace

Variables::Variables(Translator& translator)
    : translator_(translator), constantArrays_(findConstantArrays(translator.module())) {}

const Type& Variables::typeOf(const Instruction& variable) const {
  return translator_.type(dataTypeOf(translator_.module(), variable));
}

// Only a module with untyped pointers may leave the decoration out, and so keep a block apart.
bool Variables::isAliasedBlock(const Instruction& variable) const {
  const Module& module = translator_.module();
  return sharedLayout_ == Layout::Decorated && (module.has(variable.result(), spv::Decoration::Aliased) ||
                                                !hasCapability(module, spv::Capability::UntypedPointersKHR));
}

void Variables::initializeGlobals() {
  for (const Instruction& variable : translator_.module().globals()) {
    if (!isVariable(variable)) continue;
    const auto storage = variable.as<spv::StorageClass>(0);
    if (storage == spv::StorageClass::Workgroup && typeOf(variable).isBlock && translator_.isInInterface(variable)) {
      sharedLayout_ = Layout::Decorated;
      if (isAliasedBlock(variable)) aliasedBytes_ = std::max(aliasedBytes_, decoratedBytes(typeOf(variable)));
    }
  }
  for (const Instruction& variable : translator_.module().globals()) {
    if (variable.op() != spv::Op::OpVariable || variable.size() < 2) continue;
    if (variable.as<spv::StorageClass>(0) == spv::StorageClass::Private) initialize(variable, globalPointer(variable));
  }
}

void Variables::initialize(const Instruction& variable, const Pointer& pointer) {
  if (variable.size() > 1) storeValue(translator_, pointer, translator_.operand(variable, 1));
  translator_.enforceOperationLimit();
}

Pointer Variables::announced(const Instruction& variable, const Pointer& pointer) {
  if (Annotator* annotator = translator_.annotator()) annotator->variables().place(variable, pointer);
  return pointer;
}

Pointer Variables::globalPointer(const Instruction& variable) { return announced(variable, findGlobal(variable)); }

Pointer Variables::findGlobal(const Instruction& variable) {
  ir::Builder& builder = translator_.builder();
  switch (variable.as<spv::StorageClass>(0)) {
    case spv::StorageClass::Private: return privatePointer(variable, true);
    case spv::StorageClass::Workgroup: return sharedPointer(variable);
    case spv::StorageClass::PushConstant: return pointerTo(builder, Space::Push, typeOf(variable));
    case spv::StorageClass::Input:
    case spv::StorageClass::Output: return interfacePointer(variable);
    case spv::StorageClass::Uniform:
    case spv::StorageClass::UniformConstant:
    case spv::StorageClass::StorageBuffer: return bindingPointer(translator_, variable);
    default: return rayPointer(variable);
  }
}

Pointer Variables::rayPointer(const Instruction& variable) {
  RayShader* shader = translator_.rayShader();
  const auto storage = variable.as<spv::StorageClass>(0);
  if (shader && storage == spv::StorageClass::ShaderRecordBufferKHR) return shader->recordPointer(variable);
  if (!shader || !passesBetweenRayShaders(storage)) rejectUnsupported(translator_.module(), variable);
  shader->noteUse(variable);
  return interfacePointer(variable);
}

Pointer Variables::declareLocal(const Instruction& variable) {
  const Pointer pointer =
      announced(variable, privatePointer(variable, typeOf(variable).packedBytes > kLargestPerCallBytes));
  initialize(variable, pointer);
  return pointer;
}

Pointer Variables::privatePointer(const Instruction& variable, bool reuse) {
  if (const auto found = places_.find(variable.result()); found != places_.end()) return found->second;
  const std::optional<Pointer> table = tablePointer(variable);
  const Pointer pointer = table ? *table : allocatePrivate(typeOf(variable));
  if (reuse || table) places_.emplace(variable.result(), pointer);
  return pointer;
}

Pointer Variables::interfacePointer(const Instruction& variable) {
  if (const auto found = places_.find(variable.result()); found != places_.end()) return found->second;
  const bool isCompute = translator_.options().stage == Stage::Compute;
  if (isCompute && variable.as<spv::StorageClass>(0) == spv::StorageClass::Output)
    rejectUnsupported(translator_.module(), variable);
  Pointer pointer =
      isCompute ? pointerTo(translator_.builder(), Space::Input, typeOf(variable)) : allocatePrivate(typeOf(variable));
  pointer.origin = &variable;
  return places_[variable.result()] = pointer;
}

Pointer Variables::allocatePrivate(const Type& type) {
  if (type.kind > Type::Kind::Matrix && type.kind != Type::Kind::Pointer) {
    kPrivateBytes.enforce(privateBytes_ += type.packedBytes);
  }
  return newWindow(type);
}

Pointer Variables::allocateTemporary(const Type& type) {
  Translator::valueSize(type);
  kTemporaryBytes.enforce(temporaryBytes_ += type.packedBytes);
  return newWindow(type);
}

Pointer Variables::newWindow(const Type& type) {
  std::vector<uint32_t>& windows = translator_.resources().privateBytes;
  Pointer pointer = pointerTo(translator_.builder(), Space::Private, type);
  pointer.index = static_cast<uint32_t>(windows.size());
  windows.push_back(static_cast<uint32_t>(type.packedBytes));
  return pointer;
}

std::optional<Pointer> Variables::tablePointer(const Instruction& variable) {
  const auto constant = constantArrays_.find(variable.result());
  if (constant == constantArrays_.end()) return std::nullopt;
  const Object contents = translator_.object(constant->second);
  return contents.type == &typeOf(variable) ? tableOf(contents) : std::nullopt;
}

std::optional<Pointer> Variables::tableOf(const Object& value) {
  const std::pair key(value.scalars.data(), value.size());
  auto entry = tables_.find(key);
  if (entry == tables_.end()) {
    if (value.place || !std::ranges::all_of(value.scalars, [](ir::Value scalar) { return scalar->isConstant(); })) {
      return std::nullopt;
    }
    auto& tables = translator_.resources().tables;
    entry = tables_.emplace(key, tables.size()).first;
    pack(value, tables.emplace_back(value.type->packedBytes).data());
  }
  Pointer pointer = pointerTo(translator_.builder(), Space::Table, *value.type);
  pointer.index = entry->second;
  return pointer;
}

// Blocks that alias all start at zero. Other variables follow them, and each other.
Pointer Variables::sharedPointer(const Instruction& variable) {
  if (const auto found = places_.find(variable.result()); found != places_.end()) return found->second;
  if (translator_.options().stage != Stage::Compute) variable.reject("is shared memory outside a compute shader");
  const Type& type = typeOf(variable);
  ir::Resources& resources = translator_.resources();
  const bool aliases = isAliasedBlock(variable);
  const bool isDecorated = sharedLayout_ == Layout::Decorated;
  const uint64_t size = isDecorated ? decoratedBytes(type) : type.packedBytes;
  if (!aliases) sharedBytes_ += size;
  kSharedBytes.enforce(aliases ? size : aliasedBytes_ + sharedBytes_);
  // A block may be read as any other type.
  const uint64_t alignment = size >= kCacheLineBytes ? kCacheLineBytes
                             : isDecorated           ? sizeof(uint64_t)
                                                     : type.packedAlignment;
  const uint64_t base = aliases ? 0 : alignUp(std::max<uint64_t>(resources.sharedBytes, aliasedBytes_), alignment);
  resources.sharedBytes = std::max(resources.sharedBytes, static_cast<uint32_t>(base + size));
  if (initializerOf(variable) != Id::None) {  // Vulkan allows only null as the initialiser
    resources.zeroedShared.push_back({static_cast<uint32_t>(base), static_cast<uint32_t>(size)});
  }

  Pointer pointer = pointerTo(translator_.builder(), Space::Shared, type);
  pointer.base = translator_.u64(base);
  pointer.range = translator_.u64(size);
  pointer.layout = sharedLayout_;
  return places_[variable.result()] = pointer;
}

const BindingLayout& Variables::binding(const Instruction& variable) {
  const Module& module = translator_.module();
  const std::pair key{module.decoration(variable.result(), spv::Decoration::DescriptorSet).value_or(0),
                      module.decoration(variable.result(), spv::Decoration::Binding).value_or(0)};
  if (const auto& given = translator_.options().bindings) {
    if (const auto found = given->find(key); found != given->end()) return found->second;
    const std::string name = module.name(variable.result());
    throw CompileError("the shader uses set " + std::to_string(key.first) + ", binding " + std::to_string(key.second) +
                       (name.empty() ? "" : " (\"" + name + "\")") + ", which is not in the pipeline layout");
  }

  constexpr uint32_t kStrideBytes = 256;
  constexpr uint64_t kMostDescriptors = 1024;
  const auto count = static_cast<uint32_t>(std::min(descriptorCount(typeOf(variable)), kMostDescriptors));
  const auto [entry, added] = inventedBindings_.try_emplace(
      key,
      BindingLayout{descriptorKindOf(typeOf(variable)), key.first % kMaxSets, inventedBytes_, kStrideBytes, count});
  if (added) inventedBytes_ += count * kStrideBytes;
  return entry->second;
}

}  // namespace scoria::compiler::spirv
