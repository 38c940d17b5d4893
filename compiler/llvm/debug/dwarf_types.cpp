#include "compiler/llvm/debug/dwarf_types.hpp"

#include <llvm/IR/Constants.h>

#include <set>

#include "memory/table_entry.hpp"

namespace scoria::compiler::debug {
namespace {

using namespace llvm::dwarf;

constexpr uint64_t kBitsPerByte = 8;

unsigned encodingOf(const Type& type) {
  if (type.scalar == ir::Type::Bool) return DW_ATE_boolean;
  return ir::isFloat(type.scalar) ? DW_ATE_float : type.isSigned ? DW_ATE_signed : DW_ATE_unsigned;
}

}  // namespace

// Every type comes after its parts, but a pointer may come before what it points to.
//
// A device pointer holds no host address, so what it points to has a DW_AT_data_location that translates. LLVM gives
// that attribute only to arrays, hence an array of one element, which gdb's `->` and `.` see through.
DwarfTypes::DwarfTypes(llvm::DIBuilder& builder, llvm::LLVMContext& context, const std::vector<Type>& types,
                       const void* tableCell)
    : builder_(builder), context_(context) {
  std::vector<std::pair<llvm::TempDICompositeType, TypeIndex>> pointees;
  // As in GLSL, the name of a buffer reference is the pointer's. What it points to is `struct Name`.
  std::set<std::string_view> pointerNames;
  for (const Type& type : types) {
    if (type.kind == Type::Kind::DevicePointer) pointerNames.insert(type.name);
  }
  for (const Type& type : types) {
    if (type.kind != Type::Kind::DevicePointer) {
      const bool isTagged = type.kind == Type::Kind::Struct && pointerNames.contains(type.name);
      made_.emplace_back(isTagged ? makeStruct(type, type.name) : make(type));
      continue;
    }
    pointees.emplace_back(builder.createReplaceableCompositeType(DW_TAG_array_type, "", nullptr, nullptr, 0),
                          type.element);
    made_.emplace_back(
        named(builder.createPointerType(pointees.back().first.get(), type.sizeBytes * kBitsPerByte), type.name));
  }
  for (auto& [placeholder, element] : pointees) {
    builder.replaceTemporary(
        std::move(placeholder),
        builder.createArrayType(types[element].sizeBytes * kBitsPerByte, 0, made_[element],
                                builder.getOrCreateArray(builder.getOrCreateSubrange(0, 1)), hostAddress(tableCell)));
  }
}

// address + (address < entry.wholeEnd ? entry.hostOffset : kUnreadable). An address outside every buffer has to be
// moved, because the host may have something there, such as AddressSanitizer's shadow.
llvm::DIExpression* DwarfTypes::hostAddress(const void* tableCell) {
  using memory::TableEntry;
  constexpr uint64_t kUnreadable = uint64_t{1} << 62;
  // clang-format off
  return builder_.createExpression(llvm::ArrayRef<uint64_t>{
      DW_OP_push_object_address, DW_OP_constu, memory::kGranuleShift, DW_OP_shr,
      DW_OP_constu, memory::kTableEntries - 2, DW_OP_and, DW_OP_constu, sizeof(TableEntry), DW_OP_mul,
      DW_OP_constu, reinterpret_cast<uint64_t>(tableCell), DW_OP_deref, DW_OP_plus,  // the entry
      DW_OP_dup, DW_OP_plus_uconst, offsetof(TableEntry, wholeEnd), DW_OP_deref, DW_OP_push_object_address, DW_OP_gt,
      DW_OP_over, DW_OP_plus_uconst, offsetof(TableEntry, hostOffset), DW_OP_deref,
      DW_OP_constu, kUnreadable, DW_OP_minus, DW_OP_mul, DW_OP_plus_uconst, kUnreadable,
      DW_OP_push_object_address, DW_OP_plus});
  // clang-format on
}

llvm::DIType* DwarfTypes::named(llvm::DIType* type, const std::string& name) {
  return name.empty() ? type : builder_.createTypedef(type, name, nullptr, 0, nullptr);
}

llvm::DIType* DwarfTypes::make(const Type& type) {
  if (type.kind == Type::Kind::Scalar) {
    return builder_.createBasicType(type.name, type.sizeBytes * kBitsPerByte, encodingOf(type));
  }
  return named(type.kind == Type::Kind::Struct ? makeStruct(type, "") : makeArray(type), type.name);
}

llvm::DIType* DwarfTypes::makeStruct(const Type& type, const std::string& tag) {
  std::vector<llvm::Metadata*> members;
  members.reserve(type.members.size());
  for (const Type::Member& member : type.members) {
    members.push_back(builder_.createMemberType(nullptr, member.name, nullptr, 0, 0, 0,
                                                member.offsetBytes * kBitsPerByte, llvm::DINode::FlagZero,
                                                made_[member.type]));
  }
  return builder_.createStructType(nullptr, tag, nullptr, 0, type.sizeBytes * kBitsPerByte, 0, llvm::DINode::FlagZero,
                                   nullptr, builder_.getOrCreateArray(members));
}

llvm::DIType* DwarfTypes::makeArray(const Type& type) {
  const auto number = [&](uint64_t value) {
    return llvm::ConstantAsMetadata::get(llvm::ConstantInt::get(llvm::Type::getInt64Ty(context_), value));
  };
  llvm::DISubrange* range =
      builder_.getOrCreateSubrange(number(type.count), nullptr, nullptr, number(type.strideBytes));
  return builder_.createArrayType(type.sizeBytes * kBitsPerByte, 0, made_[type.element],
                                  builder_.getOrCreateArray(range));
}

}  // namespace scoria::compiler::debug
