#include "compiler/llvm/debug/stand_in_object.hpp"

#include <map>
#include <set>

#include "compiler/llvm/code_state.hpp"
#include "compiler/llvm/debug/dwarf_types.hpp"
#include "compiler/llvm/machine_code.hpp"

namespace scoria::compiler::debug {
namespace {

constexpr uint64_t kWordBytes = 8;
constexpr uint64_t kLargestInRegistersBytes = 2 * kWordBytes;
constexpr unsigned kDwarfVersion = 4;

// Whether the x86-64 ABI returns the word at `wordOffset` of a small value in an integer register.
bool holdsInteger(const Map& map, TypeIndex index, uint64_t offsetBytes, uint64_t wordOffset) {
  const Type& type = map.types[index];
  if (type.kind == Type::Kind::Scalar || type.kind == Type::Kind::DevicePointer) {
    return !ir::isFloat(type.scalar) && offsetBytes - wordOffset < kWordBytes;
  }
  for (uint64_t i = 0; i < type.count && type.sizeBytes != 0; ++i) {
    if (holdsInteger(map, type.element, offsetBytes + i * type.strideBytes, wordOffset)) return true;
  }
  return std::ranges::any_of(type.members, [&](const Type::Member& member) {
    return holdsInteger(map, member.type, offsetBytes + member.offsetBytes, wordOffset);
  });
}

// What all the functions share.
struct Unit {
  Unit(const Map& source, llvm::Module& target, std::span<const SourcePath> paths, StandInLinks given)
      : links(given),
        map(source),
        module(target),
        dwarf(target),
        types(dwarf, target.getContext(), source.types, links.tableCell) {
    for (const SourcePath& path : paths) files.push_back(dwarf.createFile(path.name, path.folder));
    compileUnit = dwarf.createCompileUnit(llvm::dwarf::DW_LANG_C99, files[0], "Scoria", false, "", 0);
  }

  StandInLinks links;
  const Map& map;
  llvm::Module& module;
  llvm::DIBuilder dwarf;
  DwarfTypes types;
  std::vector<llvm::DIFile*> files;
  llvm::DICompileUnit* compileUnit = nullptr;
  std::vector<llvm::Function*> functions;
};

// The prologue yields, and so does each piece of a line. Nothing is optimised, so the pieces stay in this order, and a
// line is one stretch of code.
class StandInBuilder {
 public:
  StandInBuilder(Unit& unit, uint32_t index)
      : unit_(unit),
        source_(unit.map.functions[index]),
        function_(*unit.functions[index]),
        builder_(function_.getContext()) {}

  void build() {
    llvm::BasicBlock* prologue = addPiece();
    words_ = builder_.CreateAlloca(builder_.getPtrTy());
    builder_.CreateStore(function_.getArg(0), words_);
    describeFunction();

    size_t jumps = 1;
    for (const Stop& stop : source_.stops) jumps += static_cast<size_t>(Jump::Call) + stop.callees.size();
    auto* tableType = llvm::ArrayType::get(builder_.getPtrTy(), jumps);
    table_ = new llvm::GlobalVariable(unit_.module, tableType, true, llvm::GlobalValue::PrivateLinkage, nullptr);
    std::vector<llvm::Constant*> targets(1);
    const auto nextPiece = [&] {
      yield();
      return llvm::BlockAddress::get(builder_.GetInsertBlock());
    };
    for (const Stop& stop : source_.stops) {
      targets.push_back(nextPiece());
      builder_.SetCurrentDebugLocation(locate(stop.line, scopeOf(stop, prologue)));
      targets.push_back(nextPiece());
      builder_.CreateIntrinsic(builder_.getVoidTy(), llvm::Intrinsic::debugtrap, {});
      for (const uint32_t callee : stop.callees) {
        targets.push_back(nextPiece());
        if (callee == kOtherShader) {
          builder_.CreateCall(function_.getFunctionType(), word(kOtherEntryWord), {word(kOtherWordsWord)});
        } else {
          builder_.CreateCall(unit_.functions[callee], {words()});
        }
      }
    }
    targets[kReturnJump] = nextPiece();
    returnResult();
    table_->setInitializer(llvm::ConstantArray::get(tableType, targets));
  }

 private:
  llvm::BasicBlock* addPiece() {
    builder_.SetInsertPoint(llvm::BasicBlock::Create(function_.getContext(), "", &function_));
    return builder_.GetInsertBlock();
  }

  llvm::Value* words() { return builder_.CreateLoad(builder_.getPtrTy(), words_, true); }
  llvm::Value* word(size_t index) {
    return builder_.CreateLoad(builder_.getPtrTy(), builder_.CreateConstGEP1_64(builder_.getPtrTy(), words(), index));
  }
  llvm::DILocation* locate(uint32_t line, llvm::DIScope* scope) const {
    return llvm::DILocation::get(function_.getContext(), line, 0, scope);
  }

  // Ends the piece, and begins the next. The jump may go to any piece, but listing them all would take quadratic time.
  // One is enough to keep each alive, and no value is carried between them.
  void yield() {
    auto* type = llvm::FunctionType::get(builder_.getInt64Ty(), {builder_.getPtrTy()}, false);
    llvm::Value* callee =
        builder_.CreateIntToPtr(builder_.getInt64(reinterpret_cast<uint64_t>(unit_.links.yield)), builder_.getPtrTy());
    llvm::Value* entry = builder_.CreateGEP(builder_.getPtrTy(), table_, builder_.CreateCall(type, callee, {words()}));
    llvm::IndirectBrInst* jump = builder_.CreateIndirectBr(builder_.CreateLoad(builder_.getPtrTy(), entry));
    jump->addDestination(addPiece());
  }

  // Where `finish` looks for it: rax, rdx, xmm0 and xmm1, or the memory that rax points to.
  void returnResult() {
    llvm::Value* registers = llvm::Constant::getNullValue(function_.getReturnType());
    if (const auto& result = source_.result) {
      const uint64_t sizeBytes = unit_.map.types[result->type].sizeBytes;
      llvm::Value* address =
          builder_.CreatePtrAdd(word(wordOfBase(result->place.base)), builder_.getInt64(result->place.offsetBytes));
      registers = builder_.CreateInsertValue(registers, builder_.CreatePtrToInt(address, builder_.getInt64Ty()), 0);
      std::array<unsigned, 2> next{0, 2};  // of the integer registers, and of the others
      for (uint64_t offset = 0; offset < sizeBytes && sizeBytes <= kLargestInRegistersBytes; offset += kWordBytes) {
        const unsigned field = next[holdsInteger(unit_.map, result->type, 0, offset) ? 0 : 1]++;
        llvm::Value* word =
            builder_.CreateAlignedLoad(function_.getReturnType()->getStructElementType(field),
                                       builder_.CreatePtrAdd(address, builder_.getInt64(offset)), llvm::Align());
        registers = builder_.CreateInsertValue(registers, word, field);
      }
    }
    builder_.CreateRet(registers);
  }

  void declare(llvm::DILocalVariable* described, const Place& place, llvm::BasicBlock* prologue) {
    using namespace llvm::dwarf;
    llvm::DIExpression* where = unit_.dwarf.createExpression(
        llvm::ArrayRef<uint64_t>{DW_OP_deref, DW_OP_plus_uconst, wordOfBase(place.base) * kWordBytes, DW_OP_deref,
                                 DW_OP_plus_uconst, place.offsetBytes});
    unit_.dwarf.insertDeclare(words_, described, where, locate(source_.line, described->getScope()), prologue);
  }

  void declareLocal(const Variable& variable, llvm::DIScope* scope, llvm::BasicBlock* prologue) {
    declare(unit_.dwarf.createAutoVariable(scope, variable.name, nullptr, 0, unit_.types[variable.type]),
            variable.place, prologue);
  }

  // The globals are locals too, since they differ between invocations and between threads.
  void describeFunction() {
    llvm::DIBuilder& dwarf = unit_.dwarf;
    std::vector<llvm::Metadata*> signature{source_.result ? unit_.types[source_.result->type] : nullptr};
    for (const Variable& parameter : source_.parameters) signature.push_back(unit_.types[parameter.type]);
    llvm::DIFile* file = unit_.files[source_.file];
    subprogram_ = dwarf.createFunction(file, source_.name, "", file, source_.line,
                                       dwarf.createSubroutineType(dwarf.getOrCreateTypeArray(signature)), source_.line,
                                       llvm::DINode::FlagPrototyped,
                                       llvm::DISubprogram::SPFlagDefinition | llvm::DISubprogram::SPFlagLocalToUnit);
    function_.setSubprogram(subprogram_);

    std::set<std::string_view> taken;
    unsigned number = 0;
    for (const Variable& parameter : source_.parameters) {
      taken.insert(parameter.name);
      declare(dwarf.createParameterVariable(subprogram_, parameter.name, ++number, file, source_.line,
                                            unit_.types[parameter.type]),
              parameter.place, builder_.GetInsertBlock());
    }
    for (const Variable& global : unit_.map.globals) {
      if (taken.insert(global.name).second) declareLocal(global, subprogram_, builder_.GetInsertBlock());
    }
  }

  llvm::DIScope* scopeOf(const Stop& stop, llvm::BasicBlock* prologue) {
    llvm::DIScope*& scope = scopes_[{stop.scope, stop.file}];
    if (scope) return scope;
    scope = unit_.dwarf.createLexicalBlock(subprogram_, unit_.files[stop.file], stop.line, 0);
    for (const uint32_t local : source_.scopes[stop.scope]) declareLocal(source_.locals[local], scope, prologue);
    return scope;
  }

  Unit& unit_;
  const Function& source_;
  llvm::Function& function_;
  llvm::IRBuilder<> builder_;
  llvm::DISubprogram* subprogram_ = nullptr;
  llvm::Value* words_ = nullptr;
  llvm::GlobalVariable* table_ = nullptr;
  std::map<std::pair<uint32_t, uint32_t>, llvm::DIScope*> scopes_;
};

llvm::Function* declareStandIn(llvm::Module& module, bool isEntry) {
  llvm::IRBuilder<> types(module.getContext());
  auto* registers =
      llvm::StructType::get(types.getInt64Ty(), types.getInt64Ty(), types.getDoubleTy(), types.getDoubleTy());
  llvm::Function* function = llvm::Function::Create(
      llvm::FunctionType::get(registers, {types.getPtrTy()}, false),
      isEntry ? llvm::Function::ExternalLinkage : llvm::Function::InternalLinkage, kStandInSymbol, module);
  function->addFnAttr(llvm::Attribute::OptimizeNone);
  function->addFnAttr(llvm::Attribute::NoInline);
  function->addFnAttr("frame-pointer", "all");
  function->setDoesNotThrow();
  return function;
}

// A constant pointer, so that `set var scoria_invocation.x = 5` works without the helper.
void describeControl(Unit& unit) {
  llvm::DIBuilder& dwarf = unit.dwarf;
  dwarf.createGlobalVariableExpression(
      unit.compileUnit, "scoria_invocation", "", nullptr, 0,
      dwarf.createPointerType(unit.types[unit.map.idType], 8 * kWordBytes), true, true,
      dwarf.createConstantValueExpression(reinterpret_cast<uint64_t>(unit.links.invocation)));
}

}  // namespace

std::vector<std::byte> standInObject(const Map& map, std::span<const SourcePath> paths, StandInLinks links) {
  Code code("", CpuLevel::V2);
  Code::State& state = code.state();
  state.builder.ClearInsertionPoint();
  state.function->eraseFromParent();
  state.module.addModuleFlag(llvm::Module::Warning, "Debug Info Version", llvm::DEBUG_METADATA_VERSION);
  state.module.addModuleFlag(llvm::Module::Warning, "Dwarf Version", kDwarfVersion);

  Unit unit(map, state.module, paths, links);
  for (size_t i = 0; i < map.functions.size(); ++i) unit.functions.push_back(declareStandIn(state.module, i == 0));
  for (uint32_t i = 0; i < map.functions.size(); ++i) StandInBuilder(unit, i).build();
  describeControl(unit);
  unit.dwarf.finalize();
  state.function = unit.functions[0];
  setTarget(code);
  return emitObject(code);
}

}  // namespace scoria::compiler::debug
