// A large value that is loaded is not copied: it borrows the memory that it came from, and its parts are read from
// there when they are used. That is right only if nothing writes the memory meanwhile, which is known once the whole
// function is there. The translation is then repeated, with copies in place of the loans that did not hold.
#pragma once

#include <cstdint>
#include <unordered_set>
#include <vector>

#include "compiler/spirv/storage/pointer.hpp"

namespace scoria::compiler::spirv {

class Loans {
 public:
  // Whether the value with this id may borrow.
  bool allows(Id borrower) const { return attempt_ < kAttemptsWithLoans && !refused_.contains(borrower); }

  // Gives the loan's number, or Borrowed::kUnchanging. It runs from the function's next node up to the last use.
  uint32_t open(Id borrower, const Pointer& source, const ir::Function& function);
  void noteUse(uint32_t loan, const ir::Function& function);

  // Returns whether all loans held. If not, it is ready for the next translation.
  bool settle(const ir::Function& function);

 private:
  // A copy can itself be borrowed, and fail in turn.
  static constexpr uint32_t kAttemptsWithLoans = 3;

  struct Loan {
    Id borrower = Id::None;
    uint64_t memory = 0;
    uint32_t start = 0;  // these two are ids of nodes, which count up in program order
    uint32_t lastUse = 0;
  };

  std::vector<Loan> loans_;
  std::unordered_set<Id> refused_;
  uint32_t attempt_ = 0;
};

}  // namespace scoria::compiler::spirv
