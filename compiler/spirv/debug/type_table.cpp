#include "compiler/spirv/debug/type_table.hpp"

#include <algorithm>

#include "compiler/spirv/storage/descriptors.hpp"

namespace scoria::compiler::spirv {
namespace {

using debug::TypeIndex;
using Shown = debug::Type::Kind;

struct GlslName {
  std::string scalar;
  std::string prefix;  // of vectors and matrices
};

GlslName glslNameOf(ir::Type type, bool isSigned) {
  const std::string bits = std::to_string(ir::bitWidth(type));
  switch (type) {
    case ir::Type::Bool: return {"bool", "b"};
    case ir::Type::F16: return {"float16_t", "f16"};
    case ir::Type::F32: return {"float", ""};
    case ir::Type::F64: return {"double", "d"};
    case ir::Type::I32: return isSigned ? GlslName{"int", "i"} : GlslName{"uint", "u"};
    default: return {(isSigned ? "int" : "uint") + bits + "_t", (isSigned ? "i" : "u") + bits};
  }
}

}  // namespace

std::string identifierOf(std::string name) {
  name.erase(0, name.find_first_not_of("@$"));
  std::ranges::replace(name, '.', '_');
  return name;
}

bool TypeTable::canShow(const Type& type) {
  if (type.isArray()) return canShow(*type.element);
  if (type.kind == Type::Kind::Pointer) return type.isPhysicalPointer();
  return type.kind != Type::Kind::Void && !type.isOpaque();
}

TypeIndex TypeTable::add(debug::Type type) {
  types_.push_back(std::move(type));
  return static_cast<TypeIndex>(types_.size() - 1);
}

TypeIndex TypeTable::scalar(ir::Type type, bool isSigned) {
  const auto [entry, added] = builtIn_.try_emplace(glslNameOf(type, isSigned).scalar);
  if (added) entry->second = add({Shown::Scalar, entry->first, ir::byteSize(type), type, isSigned});
  return entry->second;
}

TypeIndex TypeTable::vector(ir::Type type, bool isSigned, uint64_t count) {
  const auto [entry, added] = builtIn_.try_emplace(glslNameOf(type, isSigned).prefix + "vec" + std::to_string(count));
  if (!added) return entry->second;
  debug::Type result{Shown::Struct, entry->first, count * ir::byteSize(type)};
  for (const char name : std::string_view("xyzw").substr(0, count)) {
    result.members.push_back({{name}, scalar(type, isSigned), result.members.size() * ir::byteSize(type)});
  }
  return entry->second = add(std::move(result));
}

TypeIndex TypeTable::array(TypeIndex element, uint64_t count, uint64_t strideBytes, std::string name) {
  return add({.kind = Shown::Array,
              .name = std::move(name),
              .sizeBytes = count * strideBytes,
              .element = element,
              .count = count,
              .strideBytes = strideBytes});
}

TypeIndex TypeTable::pointerTo(const Type& pointee) {
  const std::string name = pointee.kind == Type::Kind::Struct ? info_.nameOf(pointee.definition->result()) : "";
  return pointees_.emplace_back(add({Shown::DevicePointer, name, sizeof(uint64_t)}), &pointee).first;
}

// DWARF has no array whose elements overlap, so a row-major matrix is shown by its rows, under that name.
TypeIndex TypeTable::matrixOf(const Type& type, MatrixLayout matrix) {
  const uint64_t rows = type.element->count;
  const std::string name = glslNameOf(type.scalar, false).prefix + "mat" + std::to_string(type.count) +
                           (rows == type.count ? "" : "x" + std::to_string(rows));
  const TypeIndex line = vector(type.scalar, false, matrix.rowMajor ? type.count : rows);
  const uint64_t strideBytes = std::max<uint64_t>(matrix.strideBytes, types_[line].sizeBytes);
  if (!matrix.rowMajor) return array(line, type.count, strideBytes, name);
  const TypeIndex lines = array(line, rows, strideBytes);
  return add({.kind = Shown::Struct, .name = name, .sizeBytes = rows * strideBytes, .members = {{"rows", lines}}});
}

TypeIndex TypeTable::structOf(const Type& type, Layout layout) {
  const Id id = type.definition->result();
  const bool isPacked = layout == Layout::Packed;
  debug::Type result{Shown::Struct, info_.nameOf(id), isPacked ? type.packedBytes : 0};
  for (uint32_t i = 0; i < type.members.size(); ++i) {
    const Type::Member& member = type.members[i];
    if (!canShow(*member.type)) continue;
    const std::string name = identifierOf(info_.nameOf(id, i));
    const TypeIndex described = describe(*member.type, layout, isPacked ? MatrixLayout{} : member.matrix);
    const uint64_t offsetBytes = isPacked ? member.packedOffsetBytes : member.offsetBytes;
    result.members.push_back({name.empty() ? "_" + std::to_string(i) : name, described, offsetBytes});
    result.sizeBytes = std::max(result.sizeBytes, offsetBytes + types_[described].sizeBytes);
  }
  return add(std::move(result));
}

TypeIndex TypeTable::describe(const Type& type, Layout layout, MatrixLayout matrix) {
  const auto [entry, added] = described_.try_emplace({&type, layout, matrix.strideBytes, matrix.rowMajor});
  if (!added) return entry->second;
  switch (type.kind) {
    case Type::Kind::Scalar: return entry->second = scalar(type.scalar, type.isSigned);
    case Type::Kind::Vector: return entry->second = vector(type.scalar, type.isSigned, type.count);
    case Type::Kind::Matrix: return entry->second = matrixOf(type, matrix);
    case Type::Kind::Struct: return entry->second = structOf(type, layout);
    case Type::Kind::Pointer: return entry->second = pointerTo(*type.element);
    default:
      return entry->second =
                 array(describe(*type.element, layout, matrix), type.count, elementStrideBytes(type, layout));
  }
}

TypeIndex TypeTable::descriptors(const Type& type, const BindingLayout& binding) {
  if (!type.isArray()) return pointerTo(type);
  const uint64_t each = descriptorCount(*type.element);
  const uint64_t count = std::min<uint64_t>(descriptorCount(type), binding.count) / std::max<uint64_t>(each, 1);
  return array(descriptors(*type.element, binding), count, each * binding.strideBytes);
}

void TypeTable::finish() {
  while (!pointees_.empty()) {
    const auto [pointer, pointee] = pointees_.back();
    pointees_.pop_back();
    const TypeIndex element = canShow(*pointee) ? describe(*pointee, Layout::Decorated) : scalar(ir::Type::I8, false);
    types_[pointer].element = element;
  }
}

}  // namespace scoria::compiler::spirv
