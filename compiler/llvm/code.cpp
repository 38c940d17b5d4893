// Code's values, vectors and control flow.
#include <llvm/IR/MDBuilder.h>

#include <algorithm>
#include <utility>

#include "compiler/llvm/code_state.hpp"

namespace scoria::compiler {
namespace {

using ir::Type;

constexpr uint32_t kLikelyWeight = 2000;

bool isMovable(const llvm::Instruction* instruction) {
  if (instruction->hasMetadata(llvm::LLVMContext::MD_invariant_load)) return true;
  return !instruction->mayReadOrWriteMemory() && !instruction->isTerminator() && !llvm::isa<llvm::PHINode>(instruction);
}

}  // namespace

Code::State::State(std::string_view name, CpuLevel level, Tier effort)
    : cpu(level),
      tier(effort),
      capabilities(host::capabilitiesOf(level)),
      module(name, context),
      function(llvm::Function::Create(
          llvm::FunctionType::get(llvm::Type::getVoidTy(context),
                                  llvm::SmallVector<llvm::Type*>(3, llvm::Type::getInt64Ty(context)), false),
          llvm::Function::ExternalLinkage, name, module)),
      builder(context, llvm::InstSimplifyFolder(module.getDataLayout()),
              llvm::IRBuilderCallbackInserter([this](llvm::Instruction* instruction) { hoist(instruction); })) {
  context.setDiscardValueNames(true);
  function->setDoesNotThrow();
}

llvm::Type* Code::State::typeOf(Form form) {
  llvm::Type* element = builder.getIntNTy(ir::bitWidth(form.type));
  if (form.type == Type::F32) element = builder.getFloatTy();
  if (form.type == Type::F64) element = builder.getDoubleTy();
  if (form.count == 1) return element;
  if (form.type == Type::Bool && !capabilities.hasMaskRegisters) element = builder.getInt32Ty();
  return llvm::FixedVectorType::get(element, form.count);
}

void Code::State::hoist(llvm::Instruction* instruction) {
  if (!hoisting || !isMovable(instruction)) return;
  uint32_t depth = 0;
  for (const llvm::Value* operand : instruction->operands()) {
    if (const auto* source = llvm::dyn_cast<llvm::Instruction>(operand)) {
      depth = std::max(depth, loopDepth.lookup(source->getParent()));
    }
  }
  if (depth < preheaders.size())
    instruction->moveBefore(*preheaders[depth], preheaders[depth]->getTerminator()->getIterator());
}

llvm::IRBuilderBase& Code::State::withoutPlaceholder() {
  llvm::BasicBlock* block = builder.GetInsertBlock();
  block->getTerminator()->eraseFromParent();
  builder.SetInsertPoint(block);
  return builder;
}

Val Code::State::toMask(Val condition) {
  return builder.CreateSExt(condition, typeOf({Type::Bool, countOf(condition)}));
}

Val Code::State::toCondition(Val mask) {
  return mask->getType()->isIntOrIntVectorTy(1) ? mask : builder.CreateIsNeg(mask);
}

Code::Code(std::string_view name, CpuLevel cpu, Tier tier) : state_(std::make_unique<State>(name, cpu, tier)) {
  enter(label());
}
Code::~Code() = default;

CpuLevel Code::cpu() const { return state_->cpu; }
const host::CpuCapabilities& Code::capabilities() const { return state_->capabilities; }

Val Code::argument(uint32_t index) const { return state_->function->getArg(index); }

Val Code::constant(Type type, uint64_t bits) {
  return reinterpret(state_->builder.getIntN(ir::bitWidth(type), bits & ir::allOnes(type)), {type});
}

Val Code::series(Form form, int64_t stride) {
  llvm::SmallVector<llvm::Constant*, 16> elements;
  for (uint64_t i = 0; i < form.count; ++i) {
    elements.push_back(llvm::cast<llvm::Constant>(constant(form.type, i * static_cast<uint64_t>(stride))));
  }
  return llvm::ConstantVector::get(elements);
}

Val Code::zero(Form form) { return llvm::Constant::getNullValue(state_->typeOf(form)); }

uint32_t Code::countOf(Val value) {
  const auto* vector = llvm::dyn_cast<llvm::FixedVectorType>(value->getType());
  return vector ? vector->getNumElements() : 1;
}

Form Code::formOf(Val value) {
  const uint32_t bits = value->getType()->getScalarSizeInBits();
  if (value->getType()->isFPOrFPVectorTy()) return {ir::floatType(bits), countOf(value)};
  return {bits == 1 ? Type::Bool : ir::integerType(bits), countOf(value)};
}

std::optional<uint64_t> Code::known(Val value) {
  const auto* constant = llvm::dyn_cast<llvm::Constant>(value);
  if (constant && countOf(value) > 1) constant = constant->getSplatValue();
  const auto* integer = llvm::dyn_cast_or_null<llvm::ConstantInt>(constant);
  return integer ? std::optional(integer->getZExtValue()) : std::nullopt;
}

std::optional<std::vector<int>> Code::knownLanes(Val value) {
  const auto* constant = llvm::dyn_cast<llvm::Constant>(value);
  std::vector<int> lanes;
  for (uint32_t lane = 0; lane < countOf(value); ++lane) {
    const auto bits = constant ? known(constant->getAggregateElement(lane)) : std::nullopt;
    if (!bits) return std::nullopt;
    lanes.push_back(static_cast<int>(*bits));
  }
  return lanes;
}

Val Code::splat(Val value, uint32_t count) {
  if (count == 1 || countOf(value) > 1) return value;
  if (value->getType()->isIntegerTy(1)) {
    value = state_->builder.CreateSExt(value, state_->typeOf({Type::Bool, count})->getScalarType());
  }
  return state_->builder.CreateVectorSplat(count, value);
}

Val Code::extract(Val vector, Operand lane) {
  if (countOf(vector) == 1) return vector;
  return state_->builder.CreateExtractElement(vector, lane.value ? lane.value : constant(Type::I32, lane.number));
}

Val Code::insert(Val vector, Val element, uint32_t lane) {
  return state_->builder.CreateInsertElement(vector, element, lane);
}

Val Code::shuffle(Val a, Val b, std::span<const int> lanes) {
  return state_->builder.CreateShuffleVector(a, b, llvm::ArrayRef(lanes.data(), lanes.size()));
}

Val Code::slice(Val vector, uint32_t first, uint32_t count, uint32_t step) {
  llvm::SmallVector<int, 16> lanes;
  for (uint32_t i = 0; i < count; ++i) lanes.push_back(static_cast<int>(first + i * step));
  return state_->builder.CreateShuffleVector(vector, lanes);
}

Val Code::concatenate(std::span<const Val> vectors) {
  if (vectors.size() == 1) return vectors[0];
  Val low = concatenate(vectors.first(vectors.size() / 2));
  Val high = concatenate(vectors.subspan(vectors.size() / 2));
  llvm::SmallVector<int, 32> lanes;
  for (uint32_t i = 0; i < 2 * countOf(low); ++i) lanes.push_back(static_cast<int>(i));
  return state_->builder.CreateShuffleVector(low, high, lanes);
}

Val Code::reinterpret(Val value, Form form) { return state_->builder.CreateBitCast(value, state_->typeOf(form)); }

Val Code::bitsOf(Val mask) {
  auto& builder = state_->builder;
  if (const auto bits = known(mask)) return constant(Type::I64, *bits != 0 ? ~uint64_t{0} >> (64 - countOf(mask)) : 0);
  Val packed = builder.CreateBitCast(state_->toCondition(mask), builder.getIntNTy(countOf(mask)));
  return builder.CreateZExt(packed, builder.getInt64Ty());
}

Val Code::any(Val mask) {
  if (countOf(mask) == 1) return mask;
  if (const auto bits = known(mask)) return constant(Type::Bool, *bits);
  const uint32_t perRegister = capabilities().hasMaskRegisters ? 64 : capabilities().registerLanes;
  for (uint32_t half = countOf(mask) / 2; half >= perRegister; half /= 2) {
    mask = either(slice(mask, 0, half), slice(mask, half, half));
  }
  auto& builder = state_->builder;
  return builder.CreateIsNotNull(builder.CreateBitCast(state_->toCondition(mask), builder.getIntNTy(countOf(mask))));
}

Val Code::variable(Form form) {
  llvm::BasicBlock& entry = state_->function->getEntryBlock();
  llvm::IRBuilder<> atEntry(&entry, entry.begin());
  return state_->variables.emplace_back(atEntry.CreateAlloca(state_->typeOf(form)));
}

Val Code::variable(Val initial) {
  Val created = variable(formOf(initial));
  set(created, initial);
  return created;
}

Val Code::memo(Val initial) {
  auto* created = llvm::cast<llvm::AllocaInst>(variable(formOf(initial)));
  state_->variables.pop_back();
  llvm::IRBuilder<>(created->getParent(), std::next(created->getIterator())).CreateStore(initial, created);
  return created;
}

Val Code::get(Val variable) {
  return state_->builder.CreateLoad(llvm::cast<llvm::AllocaInst>(variable)->getAllocatedType(), variable);
}

void Code::set(Val variable, Val value) { state_->builder.CreateStore(value, variable); }

// The builder simplifies as it goes, and LLVM's analyses crash when they follow a jump into an empty block. So a block
// ends in a placeholder until it gets its own terminator.
Label Code::label() {
  Label block = llvm::BasicBlock::Create(state_->context, "", state_->function);
  llvm::IRBuilder<>(block).CreateUnreachable();
  return block;
}

Label Code::here() const { return state_->builder.GetInsertBlock(); }

void Code::enter(Label label) {
  if (label != &state_->function->back()) label->moveAfter(&state_->function->back());
  state_->loopDepth[label] = static_cast<uint32_t>(state_->preheaders.size());
  state_->builder.SetInsertPoint(label->getTerminator());
}

void Code::jump(Label target) { state_->withoutPlaceholder().CreateBr(target); }

void Code::branch(Val condition, Label yes, Label no, Odds odds) {
  llvm::BranchInst* branch = state_->withoutPlaceholder().CreateCondBr(condition, yes, no);
  if (odds == Odds::Even) return;
  llvm::MDBuilder metadata(state_->context);
  branch->setMetadata(llvm::LLVMContext::MD_prof, metadata.createBranchWeights(kLikelyWeight, 1));
  if (odds == Odds::Unlikely) branch->swapProfMetadata();
}

Val Code::phi(std::span<const Val> values, std::span<const Label> sources) {
  if (values.size() == 1) return values[0];
  llvm::PHINode* phi = state_->builder.CreatePHI(values[0]->getType(), static_cast<unsigned>(values.size()));
  for (size_t i = 0; i < values.size(); ++i) phi->addIncoming(values[i], sources[i]);
  return phi;
}

Label Code::beginLoop() {
  Label header = label();
  jump(header);
  state_->preheaders.push_back(here());
  state_->allPreheaders.push_back(here());
  enter(header);
  return header;
}

void Code::endLoop() { state_->preheaders.pop_back(); }

bool Code::setCold(bool cold) { return !std::exchange(state_->hoisting, !cold); }

void Code::resume(Val number, Val instance, Place storage, Label suspended) {
  Label start = label();
  state_->coroutine = {state_->withoutPlaceholder().CreateSwitch(number, suspended), instance, storage, {}};
  state_->coroutine.resume->addCase(state_->builder.getInt32(0), start);
  enter(start);
}

void Code::pause(uint32_t number) {
  Label after = label();
  state_->coroutine.pauses.push_back({number, here(), after});
  jump(after);
  enter(after);
}

}  // namespace scoria::compiler
