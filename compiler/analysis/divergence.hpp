// Finds the shape of every value, and the control flow at which lanes part.
#pragma once

#include <cstdint>
#include <vector>

#include "compiler/analysis/shape.hpp"
#include "compiler/ir/function.hpp"

namespace scoria::compiler::analysis {

// For an optimised function: one without variables, whose values stay inside their regions.
class Divergence {
 public:
  Divergence(const ir::Function& function, uint32_t lanes);

  Shape shape(const ir::Node* value) const;

  // An If whose lanes can disagree; a jump that can leave other lanes waiting in a construct that it crosses; or a
  // Block or Loop that such a jump goes to, so that lanes wait at its end.
  bool diverges(const ir::Node* node) const { return facts_[node->id].diverges; }

  // A construct that fewer lanes can finish than entered, because a divergent jump crosses it.
  bool leaks(const ir::Node* construct) const { return facts_[construct->id].leaks; }

 private:
  static constexpr uint32_t kNever = ~0U;

  struct Facts {
    Shape shape;
    uint32_t start = 0;           // positions count nodes in program order
    uint32_t splitFrom = kNever;  // from this position on, some lanes may be waiting in this construct
    bool diverges = false;
    bool leaks = false;
  };

  void visit(const ir::Nodes& region);
  void visitConstruct(const ir::Node* node);
  void visitJump(const ir::Node* jump);
  void visitPrivateWrite(const ir::Node* node);
  void visitEffect(const ir::Node* node);
  void merge(const ir::Node* result, Shape incoming);

  uint32_t lanes_;
  std::vector<Facts> facts_;
  std::vector<bool> arrayVaries_;
  const ir::Node* last_;  // the block that ends the function, if one does
  std::vector<const ir::Node*> open_;
  uint32_t position_ = 0;
  uint32_t round_ = 0;
  bool changed_ = false;
};

}  // namespace scoria::compiler::analysis
