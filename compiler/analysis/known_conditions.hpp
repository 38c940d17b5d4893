// The conditions that the branches on the way to a statement have settled, for the lanes that get there.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "compiler/ir/function.hpp"

namespace scoria::compiler::analysis {

class KnownConditions {
 public:
  explicit KnownConditions(const ir::Function& function) : isTrue_(function.nodeCount()) {}

  void assume(const ir::Node* condition, bool value, int depth = kDepth);
  bool holds(const ir::Node* condition, int depth = kDepth) const;

  // A region forgets at its end what it has assumed.
  size_t count() const { return assumed_.size(); }
  void keepFirst(size_t count);

 private:
  static constexpr int kDepth = 4;  // of the logical operations that are looked through

  std::vector<bool> isTrue_;
  std::vector<uint32_t> assumed_;
};

}  // namespace scoria::compiler::analysis
