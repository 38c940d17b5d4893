// The base of most passes: copies a function through a Builder, which simplifies the copy as it grows.
#pragma once

#include <functional>
#include <span>
#include <vector>

#include "compiler/ir/builder.hpp"

namespace scoria::compiler::passes {

class Rewriter {
 public:
  explicit Rewriter(ir::Function source);
  virtual ~Rewriter() = default;
  Rewriter(const Rewriter&) = delete;
  Rewriter& operator=(const Rewriter&) = delete;

  ir::Function run();
  ir::Function skip();  // gives the source back, for a pass that finds nothing to do

 protected:
  // Passes override this for the nodes that they change.
  virtual void rewrite(ir::Node* node) { copy(node); }

  void copy(ir::Node* node);
  void rewriteRegion(std::span<ir::Node* const> region);

  // From a node of the source to what stands for it in the copy.
  ir::Value mapped(const ir::Node* node);
  std::vector<ir::Value> mapped(std::span<ir::Node* const> nodes);
  void bind(const ir::Node* node, ir::Node* replacement) { replacements_[node->id] = replacement; }
  void bind(std::span<ir::Node* const> nodes, std::span<const ir::Value> replacements);

  const ir::Function& source() const { return source_; }
  ir::Resources& resources() { return result_.resources; }
  ir::Builder& builder() { return builder_; }

 private:
  ir::Function source_;
  ir::Function result_;
  ir::Builder builder_;
  std::vector<ir::Node*> replacements_;
  std::vector<ir::Value> operands_;  // these two only save copy() its allocations
  std::vector<ir::Type> types_;
};

}  // namespace scoria::compiler::passes
