// Connects a shader of a ray tracing pipeline to its RayCall. Built-ins, payloads, callable data and hit attributes are
// private variables, which are copied in and out as the shader begins and ends, and around each call that it makes.
#pragma once

#include <span>
#include <vector>

#include "abi/ray_call.hpp"
#include "compiler/spirv/translator.hpp"

namespace scoria::compiler::spirv {

// Whether variables of this class are private to a shader of a ray tracing pipeline, between its copies.
bool passesBetweenRayShaders(spv::StorageClass storage);

class RayShader {
 public:
  explicit RayShader(Translator& translator);

  // Throws CompileError unless the shader is of one of these stages.
  static RayShader& of(Translator& translator, const Instruction& user, std::initializer_list<Stage> stages);

  // Before and after the entry point.
  void begin();
  void finish();

  void noteUse(const Instruction& variable);
  Pointer recordPointer(const Instruction& variable);

  // Traces a ray or runs a callable shader.
  void call(ir::HostCall::Kind kind, std::span<const ir::Value> operands, const Pointer& data);
  // Gives whether the hit was accepted.
  Expr reportIntersection(Expr distance, Expr hitKind);
  // Ends an any-hit shader.
  void leave(HitVerdict verdict);

 private:
  enum class Direction : uint8_t { In, Out };

  Expr member(size_t offsetBytes);
  Expr ownAddress();
  Pointer placeOf(const Instruction& variable);
  Scalars builtin(const Instruction& variable, spv::BuiltIn which, const Type& type);
  void fillInput(const Instruction& variable);
  void copy(Direction direction, const Pointer& variable, Expr rows);
  void copyScalars(Direction direction, const Pointer& variable, Expr rows);
  void emitCall(ir::HostCall::Kind kind, std::span<const ir::Value> operands, uint32_t words);

  Translator& translator_;
  ir::Builder& builder_;
  RayLinkage& linkage_;
  std::vector<const Instruction*> inputs_;
  std::vector<const Instruction*> incoming_;
  std::vector<const Instruction*> attributes_;
  std::vector<const Instruction*> used_;
  ir::Value recordAddress_ = nullptr;
  ir::Value recordBytes_ = nullptr;
  ir::Node* end_ = nullptr;
  bool isCopying_ = false;  // which is no use of a variable
};

}  // namespace scoria::compiler::spirv
