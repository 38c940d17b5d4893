#include "compiler/spirv/storage/constant_arrays.hpp"

namespace scoria::compiler::spirv {
namespace {

class ConstantArrayFinder {
 public:
  explicit ConstantArrayFinder(const Module& module) : module_(module), roots_(module.idLimit()) {}

  std::unordered_map<Id, Id> run() {
    for (const Instruction& instruction : module_.globals()) {
      if (instruction.op() == spv::Op::OpVariable) declare(instruction);
    }
    for (const Instruction& instruction : module_.instructions().subspan(module_.globals().size())) {
      if (!module_.isCommentary(instruction)) inspect(instruction);
    }
    std::erase_if(contents_, [](const auto& entry) { return entry.second == Id::None; });
    return std::move(contents_);
  }

 private:
  Id rootOf(Id pointer) const {
    return static_cast<size_t>(pointer) < roots_.size() ? roots_[static_cast<size_t>(pointer)] : Id::None;
  }

  void declare(const Instruction& variable) {
    const auto storage = variable.as<spv::StorageClass>(0);
    if (storage != spv::StorageClass::Function && storage != spv::StorageClass::Private) return;
    const spv::Op type = module_.definition(module_.definition(variable.resultType()).id(1)).op();
    if (type != spv::Op::OpTypeArray && type != spv::Op::OpTypeStruct) return;
    roots_[static_cast<size_t>(variable.result())] = variable.result();
    contents_[variable.result()] = Id::None;
    if (variable.size() > 1) write(variable.result(), variable.id(1));
  }

  void write(Id pointer, Id value) {
    const auto found = contents_.find(rootOf(pointer));
    if (found == contents_.end()) return;
    const spv::Op op = module_.definition(value).op();
    const bool isConstant = op == spv::Op::OpConstantComposite || op == spv::Op::OpSpecConstantComposite;
    if (isConstant && pointer == found->first && (found->second == Id::None || found->second == value)) {
      found->second = value;
    } else {
      contents_.erase(found);
    }
  }

  void escape(std::span<const uint32_t> operands) {
    for (const uint32_t word : operands) {
      if (const Id root = rootOf(Id{word}); root != Id::None) contents_.erase(root);
    }
  }

  // A pointer can be written through, or get away, only by the instructions below.
  void inspect(const Instruction& instruction) {
    switch (instruction.op()) {
      case spv::Op::OpVariable: return declare(instruction);
      case spv::Op::OpAccessChain:
      case spv::Op::OpInBoundsAccessChain:
      case spv::Op::OpPtrAccessChain:
      case spv::Op::OpInBoundsPtrAccessChain:
      case spv::Op::OpCopyObject: roots_[static_cast<size_t>(instruction.result())] = rootOf(instruction.id(0)); return;
      case spv::Op::OpStore: return write(instruction.id(0), instruction.id(1));
      case spv::Op::OpCopyMemorySized:
      case spv::Op::OpCopyMemory: return escape(instruction.operands().first(1));
      case spv::Op::OpExtInst: return escape(instruction.dropOperands(2).operands());
      case spv::Op::OpFunctionCall: return escape(instruction.operands());
      default: return;
    }
  }

  const Module& module_;
  std::vector<Id> roots_;                // by pointer: the variable that it points into
  std::unordered_map<Id, Id> contents_;  // the variables that still qualify, and what has been stored to them
};

}  // namespace

std::unordered_map<Id, Id> findConstantArrays(const Module& module) { return ConstantArrayFinder(module).run(); }

}  // namespace scoria::compiler::spirv
