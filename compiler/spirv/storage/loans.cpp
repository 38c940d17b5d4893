#include "compiler/spirv/storage/loans.hpp"

#include <algorithm>
#include <utility>

namespace scoria::compiler::spirv {
namespace {

// Each private window is a memory of its own, with its index as its number. Buffers may alias, so they count as one.
constexpr uint64_t kSharedMemory = uint64_t{1} << 32;
constexpr uint64_t kBufferMemory = kSharedMemory + 1;

// Where each memory can change, and where the loops are.
class WriteMap {
 public:
  explicit WriteMap(const ir::Function& function) {
    scan(function.body(), kNoLoop);
    std::ranges::sort(writes_);
  }

  // A write that comes after the last use still counts if a loop leads back to that use, but not to the start.
  bool isWritten(uint64_t memory, uint32_t start, uint32_t lastUse) const {
    uint32_t end = lastUse;
    const auto after = std::ranges::upper_bound(loops_, lastUse, {}, &Loop::start);
    size_t index = after == loops_.begin() ? kNoLoop : after - loops_.begin() - 1;
    for (; index != kNoLoop && loops_[index].start >= start; index = loops_[index].outer) {
      end = std::max(end, loops_[index].end);
    }
    const auto next = std::ranges::lower_bound(writes_, std::pair(memory, start));
    return next != writes_.end() && *next <= std::pair(memory, end);
  }

 private:
  static constexpr size_t kNoLoop = ~size_t{0};

  struct Loop {
    uint32_t start = 0;
    uint32_t end = 0;
    size_t outer = kNoLoop;
  };

  void noteEffect(const ir::Node* node) {
    using enum ir::Op;
    const ir::Node* window = node->op == Store ? node->operands[ir::kWindowOperand] : nullptr;
    if (window && window->op == PrivateWindow) {
      writes_.emplace_back(window->imm, node->id);
    } else if (window) {
      writes_.emplace_back(window->op == SharedWindow ? kSharedMemory : kBufferMemory, node->id);
    } else if (node->op == Atomic || node->op == Fence || node->op == Barrier) {  // others' writes may follow these
      writes_.emplace_back(kSharedMemory, node->id);
      writes_.emplace_back(kBufferMemory, node->id);
    } else if (node->op == Call) {  // which may write a texel buffer
      writes_.emplace_back(kBufferMemory, node->id);
    }
  }

  void scan(const ir::Nodes& region, size_t loop) {
    for (const ir::Node* node : region) {
      lastId_ = node->id;
      if (node->op == ir::Op::Loop) {
        const size_t inner = loops_.size();
        loops_.push_back({node->id, 0, loop});
        scan(node->body, inner);
        loops_[inner].end = lastId_;
      } else if (ir::familyOf(node->op) == ir::Family::Control) {
        scan(node->body, loop);
        scan(node->otherwise, loop);
      } else {
        noteEffect(node);
      }
    }
  }

  std::vector<std::pair<uint64_t, uint32_t>> writes_;  // memory and node
  std::vector<Loop> loops_;
  uint32_t lastId_ = 0;
};

}  // namespace

uint32_t Loans::open(Id borrower, const Pointer& source, const ir::Function& function) {
  if (source.readOnly || source.space == Space::Push || source.space == Space::Table) return Borrowed::kUnchanging;
  const uint64_t memory = source.space == Space::Private  ? source.index
                          : source.space == Space::Shared ? kSharedMemory
                                                          : kBufferMemory;
  loans_.push_back({borrower, memory, function.nodeCount()});
  return static_cast<uint32_t>(loans_.size() - 1);
}

void Loans::noteUse(uint32_t loan, const ir::Function& function) {
  if (loan != Borrowed::kUnchanging) loans_[loan].lastUse = function.nodeCount() - 1;
}

bool Loans::settle(const ir::Function& function) {
  if (loans_.empty()) return true;
  const WriteMap writes(function);
  bool held = true;
  for (const Loan& loan : std::exchange(loans_, {})) {
    if (!writes.isWritten(loan.memory, loan.start, loan.lastUse)) continue;
    refused_.insert(loan.borrower);
    held = false;
  }
  ++attempt_;
  return held;
}

}  // namespace scoria::compiler::spirv
