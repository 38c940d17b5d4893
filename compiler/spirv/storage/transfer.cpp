#include "compiler/spirv/storage/transfer.hpp"

#include <algorithm>
#include <array>
#include <bit>

#include "compiler/spirv/debug/annotator.hpp"
#include "compiler/spirv/stage/fragment_shader.hpp"
#include "compiler/spirv/storage/aggregates.hpp"
#include "compiler/spirv/storage/descriptors.hpp"
#include "compiler/spirv/storage/inputs.hpp"
#include "compiler/spirv/storage/variables.hpp"

namespace scoria::compiler::spirv {
namespace {

constexpr uint64_t kMostConstantsInCode = 32;  // scalars; a longer constant array is copied from a table

// What is left of an alignment at multiples of `offsetBytes` from the pointer.
ir::Access stepped(ir::Access access, uint64_t offsetBytes) {
  if (access.alignment != 0) access.alignment = 1 << std::countr_zero(access.alignment | offsetBytes);
  return access;
}

// Calls `visit(address, type, components, access)` for each access that a value takes. Only the first checks the
// pointer's declared alignment.
template <class Visit>
class AccessSplitter {
 public:
  AccessSplitter(ir::Builder& builder, ir::Access access, Visit visit)
      : builder_(builder), access_(access), visit_(visit) {}

  void split(const Pointer& pointer) {
    const Type& type = *pointer.pointee;
    if (type.scalarCount == 0) return;
    if (type.kind == Type::Kind::Scalar || (type.kind == Type::Kind::Vector && pointer.componentStrideBytes == 0)) {
      return emit(pointer, type.scalar, static_cast<uint32_t>(type.scalarCount));
    }
    // glslang gives a column of a row-major matrix the matrix's alignment, which only the first column can have.
    if (type.kind == Type::Kind::Vector) access_ = stepped(access_, ir::byteSize(type.scalar));
    Pointer field = pointer;
    for (const ir::Type scalar : type.fields) {
      emit(field, scalar, 1);
      field.offset = Expr(builder_, field.offset) + kFieldBytes;
    }
    for (uint64_t i = 0; i < type.count; ++i) {
      if (type.kind == Type::Kind::Struct) {
        access_ = stepped(access_, type.members[i].offsetBytes);
        split(memberPointer(builder_, pointer, i));
      } else {
        split(elementPointer(builder_, pointer, builder_.u64(i)));
      }
    }
  }

 private:
  void emit(const Pointer& pointer, ir::Type type, uint32_t components) {
    ir::Access access = access_;
    access.readOnly = pointer.readOnly;
    access.isInShaderRecord = pointer.isInShaderRecord;
    if (pointer.coherent) access.scope = ir::Scope::Device;
    if (pointer.space != Space::Physical || access.alignment == 1) access.alignment = 0;
    requireScalarAlignment(pointer, type, access);
    visit_(addressOf(builder_, pointer, components * ir::byteSize(type)), type, components, access);
    access_.alignment = 0;
  }

  ir::Builder& builder_;
  ir::Access access_;
  Visit visit_;
};

// For the parts of a value after its first, which has checked the pointer's alignment.
ir::Access forPart(ir::Access access, bool isFirst, uint64_t offsetBytes = 0) {
  if (!isFirst) access.alignment = 0;
  return stepped(access, offsetBytes);
}

bool checksAlignment(const Pointer& pointer, ir::Access access) {
  return pointer.space == Space::Physical && access.alignment > 1;
}

bool repeatsOneElement(const Object& array) {
  const auto later = array.scalars.subspan(array.type->element->scalarCount);
  return std::equal(later.begin(), later.end(), array.scalars.begin());
}

Scalars loadScalars(ir::Builder& builder, const Pointer& pointer, ir::Access access) {
  Scalars scalars;
  scalars.reserve(Translator::valueSize(*pointer.pointee));
  const auto load = [&](const ir::Address& address, ir::Type type, uint32_t components, ir::Access each) {
    std::ranges::copy(builder.load(address, type, components, each), std::back_inserter(scalars));
  };
  AccessSplitter(builder, access, load).split(pointer);
  return scalars;
}

Scalars loadBorrowed(Translator& translator, const Pointer& pointer) {
  ir::Builder& builder = translator.builder();
  const Borrowed& borrowed = *pointer.borrowed;
  const LocationId own = builder.location();
  if (borrowed.location != LocationId::None) builder.setLocation(borrowed.location);
  Scalars scalars = loadScalars(builder, pointer, {});
  builder.setLocation(own);
  translator.aggregates().loans().noteUse(borrowed.loan, builder.function());
  if (!borrowed.mayBeInvalid() || scalars.empty()) return scalars;

  // With a bad index, the variable itself is read: that is reported, and gives zero.
  const auto [window, offset, valid] = *borrowed.variable;
  if (translator.options().checks.bounds) {
    const auto components = static_cast<uint32_t>(pointer.pointee->kind == Type::Kind::Vector ? scalars.size() : 1);
    builder.beginIf(builder.complement(valid));
    builder.load({builder.window(ir::Op::PrivateWindow, {}, window), offset, valid}, scalars[0]->type, components);
    builder.endIf();
  }
  for (ir::Value& scalar : scalars) scalar = builder.select(valid, scalar, builder.constant(scalar->type, 0));
  return scalars;
}

// Returns false if the scalars are best stored one by one.
bool storeInLoops(Translator& translator, const Pointer& pointer, const Object& value, ir::Access access) {
  ir::Builder& builder = translator.builder();
  const Type& type = *value.type;
  if (type.scalarCount <= kMostConstantsInCode) return false;
  if (type.kind == Type::Kind::Struct) {
    if (!type.isLarge()) return false;
    for (uint64_t i = 0; i < type.count; ++i) {
      storeValue(translator, memberPointer(builder, pointer, i), value.part(i),
                 forPart(access, i == 0, type.members[i].offsetBytes));
    }
    return true;
  }
  if (repeatsOneElement(value)) {
    if (!type.isLarge()) return false;
    forEachElement(translator, type, checksAlignment(pointer, access), [&](Expr index, bool isFirst) {
      storeValue(translator, elementPointer(builder, pointer, index), value.part(0), forPart(access, isFirst));
    });
    return true;
  }
  const std::optional<Pointer> table = translator.variables().tableOf(value);
  if (!table) return false;
  forEachElement(translator, type, checksAlignment(pointer, access), [&](Expr index, bool isFirst) {
    copyValue(translator, elementPointer(builder, pointer, index), forPart(access, isFirst),
              elementPointer(builder, *table, index), {});
  });
  return true;
}

}  // namespace

void forEachElement(Translator& translator, const Type& array, bool peelsFirst,
                    host::FunctionRef<void(Expr, bool)> body) {
  if (peelsFirst) body(translator.u32(0), true);
  const uint64_t count = std::min<uint64_t>(array.count, INT32_MAX);
  ir::Builder& builder = translator.builder();
  ir::Node* end = builder.beginBlock();
  ir::Node* loop = builder.beginLoop(std::array{builder.u32(peelsFirst ? 1 : 0)});
  const Expr index = translator.expr(loop->results[0]);
  builder.jumpIf(~ult(index, count), end);
  body(umin(index, count - 1), false);  // a bound that the back end can see saves it the checks
  builder.jump(loop, std::array{(index + 1).value()});
  builder.endLoop();
  builder.endBlock();
  translator.enforceOperationLimit();
}

Object loadValue(Translator& translator, const Pointer& pointer, ir::Access access) {
  if (pointer.space == Space::Descriptors) return loadDescriptors(translator, pointer);
  if (pointer.space == Space::Input) return loadInput(translator, pointer);
  return translator.makeObject(*pointer.pointee, pointer.borrowed ? loadBorrowed(translator, pointer)
                                                                  : loadScalars(translator.builder(), pointer, access));
}

void storeValue(Translator& translator, const Pointer& pointer, const Object& value, ir::Access access) {
  // A variable becomes a table only if every store to it writes the table's contents.
  if (pointer.space == Space::Table) return;
  if (pointer.space == Space::Push || pointer.readOnly) {
    throw CompileError("invalid SPIR-V: a store goes to push constants or a uniform block");
  }
  ir::Builder& builder = translator.builder();
  const Object typed = translator.retyped(value, *pointer.pointee);
  if (typed.place) return copyValue(translator, pointer, access, *typed.place, {});
  std::span<const ir::Value> rest = typed.scalars;
  if (rest.size() != typed.type->scalarCount) rest = translator.makeObject(*typed.type, rest).scalars;
  if (storeInLoops(translator, pointer, typed, access)) return;

  const auto store = [&](const ir::Address& address, ir::Type, uint32_t components, ir::Access each) {
    builder.store(address, rest.first(components), each);
    if (Annotator* annotator = translator.annotator())
      annotator->variables().noteStore(address, rest.first(components));
    rest = rest.subspan(components);
  };
  const bool isInBuffer = pointer.space == Space::Physical || pointer.space == Space::Buffer;
  const ir::Value happens = isInBuffer ? ~isHelperInvocation(translator) : builder.boolean(true);
  if (!happens->isConstant()) builder.beginIf(happens);
  AccessSplitter(builder, access, store).split(pointer);
  if (!happens->isConstant()) builder.endIf();
}

void copyValue(Translator& translator, const Pointer& to, ir::Access writing, const Pointer& from, ir::Access reading) {
  ir::Builder& builder = translator.builder();
  const Type& target = *to.pointee;
  const Type& source = *from.pointee;
  const bool splits = target.isLarge() && target.kind == source.kind && target.count == source.count;
  if (splits && target.kind == Type::Kind::Array) {
    const bool peelsFirst = checksAlignment(to, writing) || checksAlignment(from, reading);
    forEachElement(translator, target, peelsFirst, [&](Expr index, bool isFirst) {
      copyValue(translator, elementPointer(builder, to, index), forPart(writing, isFirst),
                elementPointer(builder, from, index), forPart(reading, isFirst));
    });
  } else if (splits && target.kind == Type::Kind::Struct) {
    for (uint64_t i = 0; i < target.count; ++i) {
      copyValue(translator, memberPointer(builder, to, i), forPart(writing, i == 0, target.members[i].offsetBytes),
                memberPointer(builder, from, i), forPart(reading, i == 0, source.members[i].offsetBytes));
      translator.enforceOperationLimit();
    }
  } else {
    storeValue(translator, to, loadValue(translator, from, reading), writing);
  }
}

Object loadPart(Translator& translator, const Object& whole, const Pointer& part) {
  Pointer copy = translator.variables().allocatePrivate(*whole.type);
  storeValue(translator, copy, whole);
  copy.pointee = part.pointee;
  copy.offset = part.offset;
  copy.valid = part.valid;
  return loadValue(translator, copy);
}

}  // namespace scoria::compiler::spirv
