// Code::revise. A branch could neither leave its loop nor be merged with its twin, so until the last pass a revision is
// a call of a pure function that does not exist.
#include <llvm/IR/MDBuilder.h>
#include <llvm/Transforms/Utils/BasicBlockUtils.h>

#include <string>

#include "compiler/llvm/own_passes.hpp"

namespace scoria::compiler {
namespace {

constexpr llvm::StringLiteral kRevisionPrefix = "revision";

// The operands of the call. The arguments follow, then the inputs, and then the values.
enum RevisionOperand : unsigned { kIsNeeded, kFunctionBase, kFunctionOffset, kArgumentCount, kFirstArgument };

uint64_t constantOperand(const llvm::CallInst& call, unsigned index) {
  return llvm::cast<llvm::ConstantInt>(call.getArgOperand(index))->getZExtValue();
}

class RevisionExpander {
 public:
  explicit RevisionExpander(Code::State& state) : state_(state), builder_(state.context) {}

  void expand(llvm::CallInst& call) {
    Label before = call.getParent();
    llvm::Instruction* rareEnd =
        llvm::SplitBlockAndInsertIfThen(call.getArgOperand(kIsNeeded), call.getIterator(), false,
                                        llvm::MDBuilder(state_.context).createUnlikelyBranchWeights());
    builder_.SetInsertPoint(rareEnd);
    const llvm::SmallVector<Val> revised = callRuntime(call);

    const unsigned firstValue = call.arg_size() - revised.size();
    builder_.SetInsertPoint(&call);
    llvm::SmallVector<Val> merged;
    for (unsigned i = 0; i < revised.size(); ++i) {
      llvm::PHINode* phi = builder_.CreatePHI(revised[i]->getType(), 2);
      phi->addIncoming(call.getArgOperand(firstValue + i), before);
      phi->addIncoming(revised[i], rareEnd->getParent());
      merged.push_back(phi);
    }
    for (llvm::User* user : llvm::make_early_inc_range(call.users())) {
      auto* part = llvm::cast<llvm::ExtractValueInst>(user);
      part->replaceAllUsesWith(merged[part->getIndices()[0]]);
      part->eraseFromParent();
    }
    call.eraseFromParent();
  }

 private:
  llvm::SmallVector<Val> callRuntime(llvm::CallInst& call) {
    const auto firstStored = static_cast<unsigned>(kFirstArgument + constantOperand(call, kArgumentCount));
    llvm::AllocaInst* block = blockOf(*call.getFunction());
    llvm::SmallVector<Val> places;
    uint64_t sizeBytes = 0;
    for (unsigned i = firstStored; i < call.arg_size(); ++i) {
      places.push_back(builder_.CreatePtrAdd(block, builder_.getInt64(sizeBytes)));
      builder_.CreateAlignedStore(call.getArgOperand(i), places.back(), block->getAlign());
      sizeBytes += state_.module.getDataLayout().getTypeStoreSize(call.getArgOperand(i)->getType());
    }
    if (sizeBytes > block->getAllocatedType()->getArrayNumElements()) {
      block->setAllocatedType(llvm::ArrayType::get(builder_.getInt8Ty(), sizeBytes));
    }

    llvm::SmallVector<Val> arguments(call.arg_begin() + kFirstArgument, call.arg_begin() + firstStored);
    arguments.push_back(builder_.CreatePtrToInt(block, builder_.getInt64Ty()));
    llvm::SmallVector<llvm::Type*> types;
    for (Val argument : arguments) types.push_back(argument->getType());
    Val cell = builder_.CreateAdd(call.getArgOperand(kFunctionBase), call.getArgOperand(kFunctionOffset));
    Val function = builder_.CreateLoad(builder_.getPtrTy(), builder_.CreateIntToPtr(cell, builder_.getPtrTy()));
    builder_.CreateCall(llvm::FunctionType::get(builder_.getVoidTy(), types, false), function, arguments)
        ->setCallingConv(llvm::CallingConv::PreserveAll);

    llvm::SmallVector<Val> revised;
    const unsigned count = call.getType()->getStructNumElements();
    for (unsigned i = 0; i < count; ++i) {
      revised.push_back(builder_.CreateAlignedLoad(call.getType()->getStructElementType(i),
                                                   places[places.size() - count + i], block->getAlign()));
    }
    return revised;
  }

  // The revisions of a function take turns in one block of its stack.
  llvm::AllocaInst* blockOf(llvm::Function& function) {
    llvm::AllocaInst*& block = blocks_[&function];
    if (block != nullptr) return block;
    llvm::IRBuilder<> atEntry(&function.getEntryBlock(), function.getEntryBlock().begin());
    block = atEntry.CreateAlloca(llvm::ArrayType::get(atEntry.getInt8Ty(), 0));
    block->setAlignment(llvm::Align(sizeof(uint64_t)));
    return block;
  }

  Code::State& state_;
  llvm::IRBuilder<> builder_;
  llvm::DenseMap<const llvm::Function*, llvm::AllocaInst*> blocks_;
};

llvm::Function* standInFor(llvm::Module& module, llvm::FunctionType* type) {
  for (llvm::Function& function : module) {
    if (function.getFunctionType() == type && function.getName().starts_with(kRevisionPrefix)) return &function;
  }
  llvm::Function* function = llvm::Function::Create(type, llvm::Function::ExternalLinkage, kRevisionPrefix, module);
  function->setDoesNotAccessMemory();
  function->setDoesNotThrow();
  function->setWillReturn();
  function->setSpeculatable();
  return function;
}

}  // namespace

std::vector<Val> Code::revise(Val isNeeded, Place function, std::span<const Val> arguments, std::span<const Val> inputs,
                              std::span<const Val> values) {
  llvm::SmallVector<Val> operands{isNeeded, function.address, i64(function.offsetBytes), i64(std::ssize(arguments))};
  for (const std::span<const Val> more : {arguments, inputs, values}) operands.append(more.begin(), more.end());
  llvm::SmallVector<llvm::Type*> types;
  for (Val operand : operands) types.push_back(operand->getType());
  auto* resultType = llvm::StructType::get(state_->context, llvm::ArrayRef(types).take_back(values.size()));
  Val all = state_->builder.CreateCall(standInFor(state_->module, llvm::FunctionType::get(resultType, types, false)),
                                       operands);
  std::vector<Val> results;
  for (unsigned i = 0; i < values.size(); ++i) results.push_back(state_->builder.CreateExtractValue(all, i));
  return results;
}

void expandRevisions(Code::State& state) {
  RevisionExpander expander(state);
  for (llvm::Function& function : llvm::make_early_inc_range(state.module)) {
    if (!function.getName().starts_with(kRevisionPrefix)) continue;
    while (!function.use_empty()) expander.expand(*llvm::cast<llvm::CallInst>(function.user_back()));
    function.eraseFromParent();
  }
}

}  // namespace scoria::compiler
