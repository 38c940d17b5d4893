#include "compiler/spirv/debug/variable_table.hpp"

#include <algorithm>
#include <cstring>

#include "compiler/spirv/storage/variables.hpp"

namespace scoria::compiler::spirv {
namespace {

using BaseKind = debug::Base::Kind;

// Calls `visit(offsetBytes, type)` for each scalar of a packed value, in order.
template <class Visit>
void forEachPackedScalar(const Type& type, uint64_t offsetBytes, Visit&& visit) {
  if (type.scalarCount == 0) return;
  if (type.kind == Type::Kind::Scalar) return visit(offsetBytes, type.scalar);
  for (size_t i = 0; i < type.fields.size(); ++i) visit(offsetBytes + i * kFieldBytes, type.fields[i]);
  for (uint64_t i = 0; i < type.count; ++i) {
    const bool isStruct = type.kind == Type::Kind::Struct;
    const uint64_t partBytes = isStruct ? type.members[i].packedOffsetBytes : i * type.element->packedBytes;
    forEachPackedScalar(*partOf(type, i).type, offsetBytes + partBytes, visit);
  }
}

bool definesConstant(const Instruction& instruction) {
  return instruction.op() >= spv::Op::OpConstantTrue && instruction.op() <= spv::Op::OpSpecConstantOp;
}

}  // namespace

std::string numberedName(Id id) { return "_" + std::to_string(static_cast<uint32_t>(id)); }

VariableTable::VariableTable(Translator& translator, const DebugInfo& info, debug::Map& map)
    : translator_(translator), info_(info), map_(map), types_(info, map.types) {
  for (uint32_t kind = 0; kind < debug::kFixedBases; ++kind) addBase({static_cast<BaseKind>(kind)});
}

std::string VariableTable::nameOf(Id id) const {
  const std::string name = identifierOf(info_.nameOf(id));
  return name.empty() ? numberedName(id) : name;
}

const debug::Variable* VariableTable::local(Id id) const {
  const auto found = locals_.find(id);
  return found != locals_.end() ? &found->second : nullptr;
}

uint32_t VariableTable::addBase(debug::Base base) {
  map_.bases.push_back(base);
  return static_cast<uint32_t>(map_.bases.size() - 1);
}

debug::Place VariableTable::addConstant(std::span<const std::byte> bytes) {
  const uint64_t offsetBytes = map_.constants.size();
  map_.constants.insert(map_.constants.end(), bytes.begin(), bytes.end());
  return debug::placeIn(BaseKind::Constants, offsetBytes);
}

debug::Variable VariableTable::allocate(const std::string& name, const Type& type) {
  const uint64_t start = alignUp(map_.recordBytes(), type.packedAlignment);
  translator_.countScalars(type.scalarCount);
  map_.scalarBytes.resize(start + type.packedBytes);
  forEachPackedScalar(type, start, [&](uint64_t offset, ir::Type scalar) {
    map_.scalarBytes[offset] = static_cast<uint8_t>(ir::byteSize(scalar));
  });
  return {name, types_.describe(type, Layout::Packed), debug::placeIn(BaseKind::Record, start)};
}

debug::Variable VariableTable::refer(const std::string& name, const Pointer& pointer) {
  return {name, types_.describe(*pointer.pointee, pointer.layout, pointer.matrix), {addBase({BaseKind::Parameter})}};
}

std::optional<debug::Place> VariableTable::placeOf(const Pointer* pointer) {
  if (!pointer || !TypeTable::canShow(*pointer->pointee) || !pointer->offset->isConstant() ||
      !pointer->base->isConstant() || !pointer->valid->isConstant(1) || pointer->componentStrideBytes != 0) {
    return std::nullopt;
  }
  const uint64_t offsetBytes = pointer->offset->imm;
  switch (pointer->space) {
    case Space::Shared: return debug::placeIn(BaseKind::Shared, pointer->base->imm + offsetBytes);
    case Space::Push: return debug::placeIn(BaseKind::Push, offsetBytes);
    case Space::Private: return debug::placeIn(BaseKind::Record, windows_.at(pointer->index) + offsetBytes);
    case Space::Table: {
      const auto [entry, added] = tables_.try_emplace(pointer->index);
      if (added) entry->second = addConstant(translator_.resources().tables[pointer->index]);
      return debug::Place{entry->second.base, entry->second.offsetBytes + offsetBytes};
    }
    default: return std::nullopt;
  }
}

// Shaders cannot recurse, so all the calls of a function share one copy of each variable.
void VariableTable::place(const Instruction& variable, const Pointer& pointer) {
  const Id id = variable.result();
  const Type& type = translator_.variables().typeOf(variable);
  const bool isLocal = variable.as<spv::StorageClass>(0) == spv::StorageClass::Function;
  if (!TypeTable::canShow(type) || (!isLocal && !globals_.insert(id).second)) return;
  if (pointer.descriptors) return placeBinding(variable);
  if (pointer.isInShaderRecord)
    return addGlobal(variable, types_.describe(type, Layout::Decorated), {addBase({BaseKind::ShaderRecord})});
  if (pointer.space == Space::Private) {
    const auto [entry, added] = copies_.try_emplace(id);
    if (added) entry->second = allocate("", type).place.offsetBytes;
    windows_[pointer.index] = entry->second;
  }
  const std::optional<debug::Place> found = placeOf(&pointer);
  if (!found) return;
  const debug::TypeIndex described = types_.describe(type, pointer.layout);
  if (!isLocal) return addGlobal(variable, described, *found);
  locals_.try_emplace(id, debug::Variable{nameOf(id), described, *found});
}

void VariableTable::placeBinding(const Instruction& variable) {
  const Type& type = translator_.variables().typeOf(variable);
  const BindingLayout& binding = translator_.variables().binding(variable);
  const bool isInSet = type.isArray() || binding.kind == DescriptorKind::InlineBlock;
  addGlobal(variable, type.isArray() ? types_.descriptors(type, binding) : types_.describe(type, Layout::Decorated),
            {addBase({isInSet ? BaseKind::Descriptors : BaseKind::Buffer, binding})});
}

// The members of a block with no instance name are variables themselves.
void VariableTable::addGlobal(const Instruction& variable, debug::TypeIndex type, debug::Place place) {
  const Type& declared = translator_.variables().typeOf(variable);
  const Id id = variable.result();
  if (!declared.isBlock || !info_.nameOf(id).empty() || info_.nameOf(declared.definition->result(), 0).empty()) {
    return map_.globals.push_back({nameOf(id), type, place});
  }
  for (const debug::Type::Member& member : map_.types[type].members) {
    map_.globals.push_back({member.name, member.type, {place.base, place.offsetBytes + member.offsetBytes}});
  }
}

void VariableTable::emitNote(ir::Value offset, ir::Value valid, ir::Value value) {
  ir::Builder& builder = translator_.builder();
  if (value->type == ir::Type::Bool) value = builder.select(value, builder.u32(1), builder.u32(0));
  builder.effect(ir::Op::Note, ir::Type::Void, std::array{offset, valid, value});
}

void VariableTable::noteStore(const ir::Address& address, std::span<const ir::Value> components) {
  const auto window = address.window->op == ir::Op::PrivateWindow ? windows_.find(address.window->imm) : windows_.end();
  if (window == windows_.end()) return;
  uint64_t offsetBytes = window->second;
  for (const ir::Value component : components) {
    emitNote(translator_.expr(address.offset) + offsetBytes, address.valid, component);
    offsetBytes += ir::byteSize(component->type);
  }
}

void VariableTable::note(const debug::Variable& variable, const Type& type, std::span<const ir::Value> scalars) {
  if (scalars.size() != type.scalarCount || types_.describe(type, Layout::Packed) != variable.type) return;
  auto next = scalars.begin();
  forEachPackedScalar(type, variable.place.offsetBytes, [&](uint64_t offsetBytes, ir::Type) {
    emitNote(translator_.u64(offsetBytes), translator_.builder().boolean(true), *next++);
  });
}

void VariableTable::addBuiltins() {
  using debug::Builtins;
  const debug::TypeIndex number = types_.scalar(ir::Type::I32, false);
  const debug::TypeIndex vector = map_.idType = types_.vector(ir::Type::I32, false, 3);
  const auto add = [&](const char* name, debug::TypeIndex type, size_t offsetBytes) {
    map_.globals.push_back({name, type, debug::placeIn(BaseKind::Builtins, offsetBytes)});
  };
  if (translator_.options().stage != Stage::Compute) return;  // theirs are variables like any other
  add("gl_GlobalInvocationID", vector, offsetof(Builtins, globalId));
  add("gl_LocalInvocationID", vector, offsetof(Builtins, localId));
  add("gl_LocalInvocationIndex", number, offsetof(Builtins, localIndex));
  add("gl_WorkGroupID", vector, offsetof(Builtins, workgroupId));
  add("gl_WorkGroupSize", vector, offsetof(Builtins, workgroupSize));
  add("gl_NumWorkGroups", vector, offsetof(Builtins, workgroupCount));
  if (translator_.resources().subgroupSize == 0) return;
  add("gl_SubgroupID", number, offsetof(Builtins, subgroupId));
  add("gl_SubgroupInvocationID", number, offsetof(Builtins, lane));
  add("gl_SubgroupSize", number, offsetof(Builtins, subgroupSize));
  add("gl_NumSubgroups", number, offsetof(Builtins, subgroupCount));
}

void VariableTable::finish() {
  for (const Instruction& instruction : translator_.module().globals()) {
    const std::string name = definesConstant(instruction) ? info_.nameOf(instruction.result()) : "";
    if (name.empty() || name.starts_with("gl_") || !TypeTable::canShow(translator_.resultType(instruction))) continue;
    const Object value = translator_.object(instruction.result());
    std::vector<std::byte> bytes(value.type->packedBytes);
    auto next = value.scalars.begin();
    forEachPackedScalar(*value.type, 0, [&](uint64_t offsetBytes, ir::Type scalar) {
      std::memcpy(&bytes[offsetBytes], &(*next++)->imm, ir::byteSize(scalar));
    });
    map_.globals.push_back({name, types_.describe(*value.type, Layout::Packed), addConstant(bytes)});
  }
  addBuiltins();
  types_.finish();
  map_.scalarBytes.resize(alignUp(map_.recordBytes(), sizeof(uint64_t)));
}

}  // namespace scoria::compiler::spirv
