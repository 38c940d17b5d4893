// Code's memory operations. None but the atomic ones assumes any alignment.
#include "compiler/llvm/code_state.hpp"

namespace scoria::compiler {
namespace {

using ir::AtomicOp;
using ir::Type;

constexpr llvm::Align kUnaligned;

// The offset stays beside the access, where it becomes part of the addressing mode.
Val pointerTo(Code& code, Place place) {
  auto& builder = code.state().builder;
  Val pointer = builder.CreateIntToPtr(place.address, place.address->getType()->getWithNewType(builder.getPtrTy()));
  const bool wasCold = code.setCold(true);
  pointer = builder.CreatePtrAdd(pointer, code.i64(place.offsetBytes));
  code.setCold(wasCold);
  return pointer;
}

Val pointersTo(Code& code, const Places& places) {
  Val pointers = pointerTo(code, places.place);
  if (!places.index) return pointers;
  auto& builder = code.state().builder;
  const bool wasCold = code.setCold(true);
  pointers = builder.CreateGEP(builder.getIntNTy(8 * places.unitBytes), pointers, places.index);
  code.setCold(wasCold);
  return pointers;
}

llvm::AtomicRMWInst::BinOp readModifyWriteOf(AtomicOp op) {
  using Instruction = llvm::AtomicRMWInst;
  switch (op) {
    case AtomicOp::Add: return Instruction::Add;
    case AtomicOp::And: return Instruction::And;
    case AtomicOp::Or: return Instruction::Or;
    case AtomicOp::Xor: return Instruction::Xor;
    case AtomicOp::UMin: return Instruction::UMin;
    case AtomicOp::UMax: return Instruction::UMax;
    case AtomicOp::SMin: return Instruction::Min;
    case AtomicOp::SMax: return Instruction::Max;
    case AtomicOp::FAdd: return Instruction::FAdd;
    case AtomicOp::FMin: return Instruction::FMin;
    case AtomicOp::FMax: return Instruction::FMax;
    default: return Instruction::Xchg;
  }
}

}  // namespace

Val Code::constantData(std::span<const std::byte> bytes, size_t spareBytes) {
  llvm::SmallVector<uint8_t, 0> padded(bytes.size() + spareBytes);
  std::ranges::copy(bytes, reinterpret_cast<std::byte*>(padded.data()));
  llvm::Constant* contents = llvm::ConstantDataArray::get(state_->context, padded);
  auto* data =
      new llvm::GlobalVariable(state_->module, contents->getType(), true, llvm::GlobalValue::PrivateLinkage, contents);
  data->setAlignment(llvm::Align(64));
  return llvm::ConstantExpr::getPtrToInt(data, state_->builder.getInt64Ty());
}

Val Code::load(Form form, Place place) {
  return state_->builder.CreateAlignedLoad(state_->typeOf(form), pointerTo(*this, place), kUnaligned);
}

Val Code::loadUnchanging(Form form, Place place) {
  auto& builder = state_->builder;
  Val pointer = builder.CreateIntToPtr(add(place.address, place.offsetBytes), builder.getPtrTy());
  llvm::LoadInst* load = builder.CreateAlignedLoad(state_->typeOf(form), pointer, kUnaligned);
  load->setMetadata(llvm::LLVMContext::MD_invariant_load, llvm::MDNode::get(state_->context, {}));
  state_->hoist(load);
  return load;
}

Val Code::loadMasked(Form form, Place place, Val mask) {
  return state_->builder.CreateMaskedLoad(state_->typeOf(form), pointerTo(*this, place), kUnaligned,
                                          state_->toCondition(mask), zero(form));
}

Val Code::gather(Type type, const Places& places, Val mask) {
  auto& builder = state_->builder;
  Val pointers = pointersTo(*this, places);
  const Form form{type, countOf(pointers)};
  return builder.CreateMaskedGather(state_->typeOf(form), pointers, kUnaligned,
                                    state_->toCondition(splat(mask, form.count)), zero(form));
}

void Code::store(Val value, Place place) {
  state_->builder.CreateAlignedStore(value, pointerTo(*this, place), kUnaligned);
}

void Code::scatter(Val values, const Places& places, Val mask) {
  state_->builder.CreateMaskedScatter(values, pointersTo(*this, places), kUnaligned, state_->toCondition(mask));
}

void Code::storeLowBytes(Val integer, uint32_t bytes, Place place) {
  store(state_->builder.CreateTrunc(integer, state_->builder.getIntNTy(8 * bytes)), place);
}

void Code::storeMasked(Val value, Place place, Val mask) {
  state_->builder.CreateMaskedStore(value, pointerTo(*this, place), kUnaligned, state_->toCondition(mask));
}

void Code::clear(Place place, uint32_t bytes) {
  state_->builder.CreateMemSet(pointerTo(*this, place), state_->builder.getInt8(0), bytes, kUnaligned);
}

Val Code::atomic(AtomicOp op, Type type, Place place, Val value, Val comparator) {
  using llvm::AtomicOrdering;
  auto& builder = state_->builder;
  Val pointer = pointerTo(*this, place);
  const llvm::Align alignment(ir::byteSize(type));
  if (op == AtomicOp::Load) {
    llvm::LoadInst* load = builder.CreateAlignedLoad(state_->typeOf({type}), pointer, alignment);
    load->setAtomic(AtomicOrdering::Acquire);
    return load;
  }
  if (op == AtomicOp::Store) {
    builder.CreateAlignedStore(value, pointer, alignment)->setAtomic(AtomicOrdering::Release);
    return value;
  }
  if (op == AtomicOp::CompareExchange) {
    const Form bits{ir::integerType(ir::bitWidth(type))};
    Val pair = builder.CreateAtomicCmpXchg(pointer, reinterpret(comparator, bits), reinterpret(value, bits), alignment,
                                           AtomicOrdering::AcquireRelease, AtomicOrdering::Acquire);
    return reinterpret(builder.CreateExtractValue(pair, 0), {type});
  }
  if (type == Type::F16) value = builder.CreateBitCast(value, builder.getHalfTy());
  return reinterpret(
      builder.CreateAtomicRMW(readModifyWriteOf(op), pointer, value, alignment, AtomicOrdering::AcquireRelease),
      {type});
}

void Code::fence() { state_->builder.CreateFence(llvm::AtomicOrdering::AcquireRelease, llvm::SyncScope::SingleThread); }

namespace {

void callWith(Code& code, llvm::CallingConv::ID convention, Val address, std::span<const Val> arguments) {
  auto& builder = code.state().builder;
  llvm::SmallVector<llvm::Type*> types;
  for (Val argument : arguments) types.push_back(argument->getType());
  llvm::CallInst* call =
      builder.CreateCall(llvm::FunctionType::get(builder.getVoidTy(), types, false), pointerTo(code, {address}),
                         llvm::ArrayRef(arguments.data(), arguments.size()));
  call->setCallingConv(convention);
  call->setDoesNotThrow();
}

}  // namespace

void Code::call(Val address, std::span<const Val> arguments) {
  callWith(*this, llvm::CallingConv::C, address, arguments);
}

void Code::callPreservingRegisters(Val address, std::span<const Val> arguments) {
  callWith(*this, llvm::CallingConv::PreserveAll, address, arguments);
}

}  // namespace scoria::compiler
