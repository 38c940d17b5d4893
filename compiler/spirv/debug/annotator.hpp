// Adds what a debugger needs while a shader is translated: a Mark where each line begins, a Note for each value that is
// given to a variable, and the map that explains them. Neither changes what the shader computes.
#pragma once

#include <memory>
#include <optional>
#include <unordered_map>
#include <unordered_set>
#include <vector>

#include "compiler/spirv/debug/outline.hpp"
#include "compiler/spirv/debug/variable_table.hpp"
#include "compiler/spirv/flow/flow_graph.hpp"

namespace scoria::compiler::spirv {

class Annotator {
 public:
  explicit Annotator(Translator& translator);

  VariableTable& variables() { return variables_; }

  // A call, once its parameters are defined, and its end.
  void enter(Id function, std::span<const Instruction* const> parameters);
  void leave(const Scalars& result);

  // The instruction runs other shaders.
  void callShader(const Instruction& instruction);

  // A block once its phis are defined, then each instruction of its body, then `before` its terminator.
  void beginBlock(const BasicBlock& block);
  void before(const Instruction& instruction);
  void after(const Instruction& instruction);

  // Leaves the map in the function's resources.
  void finish();

 private:
  struct Function {
    uint32_t index = 0;
    Outline outline;
    std::unordered_set<Id> hiddenParameters;
    std::unordered_map<Id, debug::Variable> parameters;
    std::unordered_map<Id, debug::Variable> values;  // by SSA id or DebugLocalVariable
  };

  struct Call {
    Function* function = nullptr;
    uint32_t activation = 0;
    const BasicBlock* block = nullptr;
    std::unordered_map<uint32_t, uint32_t> marks;  // by stop
  };

  Function& functionFor(Id id);
  void addCallee(uint32_t function);
  void passParameter(Function& function, const Instruction& parameter);
  void noteValue(Id key, const std::string& name, const Object& value);
  void noteBindings(const Instruction& next);
  bool isAvailable(Id value, const Instruction& user) const;
  uint32_t markOf(uint32_t stop);
  void emit(uint32_t mark);
  void finishFunction(const Function& function);

  Translator& translator_;
  DebugInfo info_;
  std::shared_ptr<debug::Map> map_ = std::make_shared<debug::Map>();
  FileTable files_;
  VariableTable variables_;
  std::unordered_map<Id, Function> functions_;
  std::vector<Call> calls_;
  uint32_t currentMark_ = debug::kNoMark;
  bool atBlockStart_ = false;
};

}  // namespace scoria::compiler::spirv
