// What vertex and fragment shaders have in common. Their inputs and outputs are private variables: the inputs are
// filled in before the entry point runs, and the outputs are collected after it.
#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "compiler/spirv/stage/interface.hpp"

namespace scoria::compiler::spirv {

class GraphicsShader {
 public:
  // Null outside a draw. Call it once types and constants are known.
  static std::unique_ptr<GraphicsShader> create(Translator& translator);

  virtual ~GraphicsShader() = default;
  GraphicsShader(const GraphicsShader&) = delete;
  GraphicsShader& operator=(const GraphicsShader&) = delete;

  // Before and after the entry point. Lanes with nothing to do jump to `end`, which is past both.
  virtual void begin(ir::Node* end) = 0;
  virtual void finish() = 0;

 protected:
  using ScalarSource = std::function<Expr(const InterfaceScalar&)>;

  explicit GraphicsShader(Translator& translator);

  Object valueOf(const InterfaceVariable& variable, const ScalarSource& source);
  void fill(const InterfaceVariable& variable, const ScalarSource& source);
  void initializeOutputs();
  void forEachOutput(const std::function<void(const InterfaceScalar&, Expr)>& visit);

  // A scalar of a built-in that both stages have. Throws CompileError for any other.
  Expr commonBuiltin(const InterfaceVariable& variable, const InterfaceScalar& scalar);

  Translator& translator_;
  graphics::Linkage& linkage_;
  std::vector<InterfaceVariable> inputs_;
  std::vector<InterfaceVariable> outputs_;
};

std::unique_ptr<GraphicsShader> makeVertexShader(Translator& translator);

}  // namespace scoria::compiler::spirv
