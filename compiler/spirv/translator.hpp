// The state of one translation: what each SPIR-V id stands for, and the builder that code goes to.
#pragma once

#include <cstdint>
#include <memory>
#include <memory_resource>
#include <span>
#include <vector>

#include "compiler/interface/options.hpp"
#include "compiler/ir/builder.hpp"
#include "compiler/maths/expr.hpp"
#include "compiler/spirv/reader/module.hpp"
#include "compiler/spirv/storage/pointer.hpp"
#include "compiler/spirv/types.hpp"

namespace scoria::compiler::spirv {

using maths::Expr;
using Scalars = std::vector<ir::Value>;

class Aggregates;
class Annotator;
class GraphicsShader;
class Loans;
class RayShader;
class Variables;

// A SPIR-V value, as its scalars or, if it is large, as the memory that holds them. It stays valid for the whole
// translation.
struct Object {
  const Type* type = nullptr;
  std::span<const ir::Value> scalars;
  const Pointer* pointer = nullptr;  // where more is known of a pointer than its scalars say
  ir::Builder* builder = nullptr;
  const Pointer* place = nullptr;  // in place of the scalars; see storage/aggregates.hpp

  size_t size() const { return scalars.size(); }
  Expr operator[](size_t index) const;  // throws CompileError past the end
  Object part(uint64_t index) const;    // a member, element, column or component
};

class Translator {
 public:
  Translator(const Module& module, const Instruction& entryPoint, const Options& options, ir::Function& function,
             Loans& loans);
  ~Translator();

  const Module& module() const { return module_; }
  const Instruction& entryPoint() const { return entryPoint_; }
  const Options& options() const { return options_; }
  ir::Builder& builder() { return builder_; }
  ir::Resources& resources() { return builder_.function().resources; }
  Variables& variables() { return *variables_; }
  Aggregates& aggregates() { return *aggregates_; }
  Annotator* annotator() { return annotator_.get(); }  // null unless compiling for a debugger

  GraphicsShader* graphicsShader() { return graphicsShader_.get(); }  // null outside a draw
  void setGraphicsShader(std::unique_ptr<GraphicsShader> shader);
  RayShader* rayShader() { return rayShader_.get(); }  // null outside a ray tracing pipeline

  bool isInInterface(const Instruction& variable) const;

  // What the builder adds from here on belongs to this instruction.
  void locate(const Instruction& instruction, LocationId caller);

  // Treats every instruction as if it had NoContraction.
  void keepArithmeticExact() { isExact_ = true; }
  bool isExact() const { return isExact_; }

  // The bits of the FPFastMathMode of instructions that have none of their own. They can only be taken away.
  uint32_t fastMathDefault() const { return fastMathDefault_; }
  void limitFastMath(uint32_t mode) { fastMathDefault_ &= mode; }

  const Type& type(Id id) const;
  const Type& resultType(const Instruction& instruction) const { return type(instruction.resultType()); }
  Type& declareType(Id id);  // the same object every time, since pointers may be named before they are defined

  Object object(Id id);
  Object operand(const Instruction& instruction, size_t index) { return object(instruction.id(index)); }
  Pointer pointer(Id id);
  Pointer pointer(Id id, const Type& accessed);  // an untyped pointer is taken to point at an `accessed`
  uint64_t constant(Id id);                      // the bits of a scalar that is known after specialisation

  Expr expr(ir::Value value) { return {builder_, value}; }
  Expr u32(uint32_t value) { return expr(builder_.u32(value)); }
  Expr u64(uint64_t value) { return expr(builder_.u64(value)); }

  // Checks the scalars against the type, and keeps a copy of them.
  Object makeObject(const Type& type, std::span<const ir::Value> scalars);
  Object makeObject(const Type& type, const Pointer& pointer);
  Object zero(const Type& type);
  Object retyped(Object object, const Type& type);  // throws unless the types have the same scalars
  const Pointer* keep(const Pointer& pointer);

  // These give an instruction its result.
  void define(const Instruction& instruction, Object object);
  void define(const Instruction& instruction, std::span<const ir::Value> scalars);
  void define(const Instruction& instruction, ir::Value scalar) { define(instruction, std::span(&scalar, 1)); }
  void define(const Instruction& instruction, const Pointer& pointer);

  // The result's scalars are `compute(0)`, `compute(1)` and so on.
  template <class Compute>
  void defineEach(const Instruction& instruction, Compute compute) {
    Scalars scalars(valueSize(resultType(instruction)));
    for (size_t i = 0; i < scalars.size(); ++i) scalars[i] = compute(i);
    define(instruction, scalars);
  }

  // The number of scalars in a value, if values of that type are within the limit.
  static size_t valueSize(const Type& type);

  void enforceOperationLimit();
  void countScalars(size_t count);

  // The size of a subgroup. Asking commits the back end to it.
  uint32_t observeSubgroupSize();

 private:
  std::span<const ir::Value> keep(std::span<const ir::Value> scalars);

  const Module& module_;
  const Instruction& entryPoint_;
  const Options& options_;
  ir::Builder builder_;
  std::pmr::monotonic_buffer_resource arena_;
  uint64_t scalarsKept_ = 0;
  std::vector<std::unique_ptr<Type>> types_;  // by id
  std::vector<Object> objects_;               // by id; shaders cannot recurse, so each call overwrites the last
  std::unique_ptr<Variables> variables_;
  std::unique_ptr<Aggregates> aggregates_;
  std::unique_ptr<Annotator> annotator_;
  std::unique_ptr<GraphicsShader> graphicsShader_;
  std::unique_ptr<RayShader> rayShader_;
  bool isExact_ = false;
  uint32_t fastMathDefault_ = ~0U;
};

}  // namespace scoria::compiler::spirv
