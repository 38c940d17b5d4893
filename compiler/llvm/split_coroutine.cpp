// Cuts a function at its pauses, and sends the values that live across one through memory.
//
// This runs on optimised SSA form, so that nothing is saved which is dead, or which was hoisted out of the body.
#include <llvm/ADT/DepthFirstIterator.h>
#include <llvm/ADT/SetVector.h>
#include <llvm/IR/CFG.h>
#include <llvm/Transforms/Utils/SSAUpdater.h>

#include <algorithm>
#include <bit>

#include "compiler/llvm/own_passes.hpp"

namespace scoria::compiler {
namespace {

constexpr uint32_t kStorageAlignment = 64;

struct Survivor {
  llvm::Instruction* value = nullptr;
  llvm::SmallVector<const Coroutine::Pause*, 2> pauses;
  uint32_t bytes = 0;
  uint32_t offsetBytes = 0;
};

Label blockOfUse(const llvm::Use& use) {
  auto* user = llvm::cast<llvm::Instruction>(use.getUser());
  const auto* phi = llvm::dyn_cast<llvm::PHINode>(user);
  return phi ? phi->getIncomingBlock(use) : user->getParent();
}

class Splitter {
 public:
  explicit Splitter(Code::State& state) : state_(state), coroutine_(state.coroutine), builder_(state.context) {
    for (const Coroutine::Pause& pause : coroutine_.pauses) pauseBefore_[pause.after] = &pause;
  }

  uint32_t run() {
    llvm::df_iterator_default_set<Label> outside;
    outside.insert(coroutine_.resume->getDefaultDest());
    for (Label block : llvm::depth_first_ext(coroutine_.resume->getSuccessor(1), outside)) {
      for (llvm::Instruction& value : *block) findPauses(value);
    }
    const uint32_t bytes = layOut();
    builder_.SetInsertPoint(coroutine_.resume);
    Val offset =
        builder_.CreateMul(builder_.CreateZExt(coroutine_.instance, builder_.getInt64Ty()), builder_.getInt64(bytes));
    storage_ = builder_.CreateIntToPtr(builder_.CreateAdd(coroutine_.storage.address, offset), builder_.getPtrTy());
    for (const Coroutine::Pause& pause : coroutine_.pauses) {
      pause.before->getTerminator()->setSuccessor(0, coroutine_.resume->getDefaultDest());
      coroutine_.resume->addCase(builder_.getInt32(pause.number), pause.after);
    }
    for (const Survivor& survivor : survivors_) carry(survivor);
    return bytes;
  }

 private:
  // Walks back from the uses to the definition.
  void findPauses(llvm::Instruction& value) {
    llvm::SmallSetVector<Label, 16> liveIn;
    const auto reach = [&](Label block) {
      if (block != value.getParent()) liveIn.insert(block);
    };
    for (const llvm::Use& use : value.uses()) reach(blockOfUse(use));
    Survivor survivor{&value};
    for (size_t i = 0; i < liveIn.size(); ++i) {
      if (const Coroutine::Pause* pause = pauseBefore_.lookup(liveIn[i])) survivor.pauses.push_back(pause);
      for (Label predecessor : llvm::predecessors(liveIn[i])) reach(predecessor);
    }
    if (survivor.pauses.empty()) return;
    const uint64_t bytes = state_.module.getDataLayout().getTypeStoreSize(value.getType());
    survivor.bytes = std::bit_ceil(static_cast<uint32_t>(bytes));
    survivors_.push_back(std::move(survivor));
  }

  uint32_t layOut() {
    std::ranges::stable_sort(survivors_, std::greater(), &Survivor::bytes);
    uint32_t bytes = 0;
    for (Survivor& survivor : survivors_) survivor.offsetBytes = std::exchange(bytes, bytes + survivor.bytes);
    return static_cast<uint32_t>(llvm::alignTo(bytes, kStorageAlignment));
  }

  Val slotOf(const Survivor& survivor) {
    return builder_.CreatePtrAdd(storage_, builder_.getInt64(coroutine_.storage.offsetBytes + survivor.offsetBytes));
  }

  static llvm::Align alignmentOf(const Survivor& survivor) {
    return llvm::Align(std::min(survivor.bytes, kStorageAlignment));
  }

  void carry(const Survivor& survivor) {
    llvm::Instruction* value = survivor.value;
    Label home = value->getParent();
    llvm::SSAUpdater updater;
    updater.Initialize(value->getType(), "");
    updater.AddAvailableValue(home, value);
    llvm::SmallPtrSet<Val, 4> reloads;
    for (const Coroutine::Pause* pause : survivor.pauses) {
      builder_.SetInsertPoint(pause->after, pause->after->begin());
      Val reload = builder_.CreateAlignedLoad(value->getType(), slotOf(survivor), alignmentOf(survivor));
      updater.AddAvailableValue(pause->after, reload);
      reloads.insert(reload);
    }
    for (llvm::Use& use : llvm::make_early_inc_range(value->uses())) updater.RewriteUseAfterInsertions(use);

    // One store at the definition serves every pause, unless the definition is in a loop of its own.
    const auto isInside = [&](const Coroutine::Pause* pause) {
      return state_.loopDepth.lookup(pause->before) >= state_.loopDepth.lookup(home);
    };
    if (std::ranges::all_of(survivor.pauses, isInside)) {
      builder_.SetInsertPoint(
          home, llvm::isa<llvm::PHINode>(value) ? home->getFirstNonPHIIt() : std::next(value->getIterator()));
      builder_.CreateAlignedStore(value, slotOf(survivor), alignmentOf(survivor));
      return;
    }
    for (const Coroutine::Pause* pause : survivor.pauses) {
      Val current = updater.GetValueAtEndOfBlock(pause->before);
      builder_.SetInsertPoint(pause->before->getTerminator());
      if (!reloads.contains(current)) builder_.CreateAlignedStore(current, slotOf(survivor), alignmentOf(survivor));
    }
  }

  Code::State& state_;
  const Coroutine& coroutine_;
  llvm::IRBuilder<> builder_;
  llvm::DenseMap<Label, const Coroutine::Pause*> pauseBefore_;
  std::vector<Survivor> survivors_;
  Val storage_ = nullptr;
};

}  // namespace

uint32_t splitCoroutine(Code::State& state) { return state.coroutine.pauses.empty() ? 0 : Splitter(state).run(); }

}  // namespace scoria::compiler
