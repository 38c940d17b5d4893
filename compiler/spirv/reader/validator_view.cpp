#include "compiler/spirv/reader/validator_view.hpp"

#include <algorithm>
#include <bit>
#include <initializer_list>
#include <utility>

#include "compiler/spirv/reader/declarations.hpp"
#include "compiler/spirv/reader/tools.hpp"

namespace scoria::compiler::spirv {
namespace {

// The validator's time grows with the square of a function's blocks, so it is shown a longer function as one block.
// Translation checks as much of the control flow as it depends on.
constexpr ptrdiff_t kMostValidatedBlocks = 512;

constexpr uint32_t kLargestScalarBytes = 8;
constexpr size_t kIdBoundWord = 3;

constexpr uint32_t firstWord(size_t length, spv::Op op) {
  return static_cast<uint32_t>(length) << spv::WordCountShift | static_cast<uint32_t>(op);
}

// Translation ignores RelaxedPrecision, which some versions of glslang put twice on one id.
std::vector<Instruction> globalsToValidate(const Module& module) {
  std::vector<Instruction> globals(module.globals().begin(), module.globals().end());
  std::erase_if(globals, [](const Instruction& instruction) {
    return instruction.op() == spv::Op::OpDecorate && instruction.size() == 2 &&
           instruction.as<spv::Decoration>(1) == spv::Decoration::RelaxedPrecision;
  });
  return globals;
}

class ValidatorView {
 public:
  explicit ValidatorView(const Module& module)
      : module_(module), words_(withoutCommentary(module, globalsToValidate(module))) {
    declareAllWidths();
    globalsEnd_ = words_.size();
    words_.reserve(module.words().size());
    for (const Instruction& instruction : module.instructions().subspan(module.globals().size())) {
      if (!module.isCommentary(instruction) && !flatten(instruction)) append(instruction);
    }
    words_.insert(words_.begin() + static_cast<ptrdiff_t>(globalsEnd_), constants_.begin(), constants_.end());
  }

  std::vector<uint32_t> take() { return std::move(words_); }

 private:
  // Compilers forget these, above all where they compute with a type that they declared only for storage.
  void declareAllWidths() {
    using enum spv::Capability;
    std::vector<uint32_t> added;
    for (const spv::Capability capability : {Int8, Int16, Int64, Float16, Float64}) {
      added.insert(added.end(), {firstWord(2, spv::Op::OpCapability), static_cast<uint32_t>(capability)});
    }
    words_.insert(words_.begin() + kHeaderWords, added.begin(), added.end());
  }

  // Returns true if the instruction is control flow in a long function, and so has been dealt with.
  bool flatten(const Instruction& instruction) {
    const spv::Op op = instruction.op();
    if (op == spv::Op::OpFunction) {
      const auto function = module_.function(instruction.result());
      flattens_ = std::ranges::count(function, spv::Op::OpLabel, &Instruction::op) > kMostValidatedBlocks;
      hasLabel_ = false;
    }
    if (!flattens_) return false;
    if (op == spv::Op::OpFunctionEnd) words_.push_back(firstWord(1, spv::Op::OpUnreachable));
    if (op == spv::Op::OpPhi) {
      words_.insert(words_.end(), {firstWord(3, spv::Op::OpUndef), instruction.words()[1], instruction.words()[2]});
      return true;
    }
    if (op == spv::Op::OpLabel) return std::exchange(hasLabel_, true);
    return (op >= spv::Op::OpLoopMerge && op <= spv::Op::OpUnreachable) || op == spv::Op::OpTerminateInvocation ||
           op == spv::Op::OpIgnoreIntersectionKHR || op == spv::Op::OpTerminateRayKHR;
  }

  void append(const Instruction& instruction) {
    using enum spv::Op;
    start_ = words_.size();
    words_.insert(words_.end(), instruction.words().begin(), instruction.words().end());
    const spv::Op op = instruction.op();
    switch (op) {
      case OpFConvert:
      case OpSConvert:
      case OpUConvert: return copyIfOwnType(instruction);
      case OpLoad: return alignAccess(instruction, {0}, 1);
      case OpStore: return alignAccess(instruction, {0}, 2);
      case OpCopyMemory: return alignAccess(instruction, {0, 1}, 2);
      case OpCopyMemorySized: return alignAccess(instruction, {0, 1}, 3);
      case OpMemoryBarrier: return replaceSemantics(instruction, {1});
      case OpAtomicCompareExchange: return replaceSemantics(instruction, {2, 3});
      case OpControlBarrier:
      case OpAtomicFAddEXT:
      case OpAtomicFMinEXT:
      case OpAtomicFMaxEXT: return replaceSemantics(instruction, {2});
      default:
        if (op >= OpAtomicLoad && op <= OpAtomicXor) replaceSemantics(instruction, {2});
    }
  }

  // Where an operand of the instruction that was appended last lies.
  size_t positionOf(const Instruction& instruction, size_t operand) const {
    return start_ + instruction.words().size() - instruction.size() + operand;
  }

  // Some versions of glslang convert a number to its own type where a shader has only 16- or 8-bit storage.
  void copyIfOwnType(const Instruction& conversion) {
    const Instruction* operand = conversion.size() == 1 ? module_.find(conversion.id(0)) : nullptr;
    if (operand && operand->resultType() == conversion.resultType()) {
      words_[start_] = firstWord(4, spv::Op::OpCopyObject);
    }
  }

  bool isPhysicalPointer(Id id) const { return storageOf(module_, id) == spv::StorageClass::PhysicalStorageBuffer; }

  // Compiled code never relies on an alignment, so it may be missing, too small or no power of two. A copy may have two
  // masks, each followed by one operand for each of three of its bits.
  void alignAccess(const Instruction& access, std::initializer_list<size_t> pointers, size_t firstMask) {
    using enum spv::MemoryAccessMask;
    constexpr auto kAligned = static_cast<uint32_t>(Aligned);
    constexpr auto kWithOperand = static_cast<uint32_t>(Aligned | MakePointerAvailable | MakePointerVisible);
    if (access.size() < firstMask) return;
    const bool isPhysical = std::ranges::any_of(pointers, [&](size_t i) { return isPhysicalPointer(access.id(i)); });
    size_t at = positionOf(access, firstMask);
    if (isPhysical && at == words_.size()) words_.push_back(0);
    for (size_t masks = 0; masks < pointers.size() && at < words_.size(); ++masks) {
      if (isPhysical && (words_[at] & kAligned) == 0) {
        words_[at] |= kAligned;
        words_.insert(words_.begin() + static_cast<ptrdiff_t>(at) + 1, 0);
      }
      if ((words_[at] & kAligned) != 0 && at + 1 < words_.size()) words_[at + 1] = kLargestScalarBytes;
      at += 1 + std::popcount(words_[at] & kWithOperand);
    }
    if (words_.size() - start_ > spv::OpCodeMask) access.reject("has too many operands");
    words_[start_] = firstWord(words_.size() - start_, access.op());
  }

  // Translation gives a meaning to every set of bits. Newer validators forbid, among others, relaxed semantics that
  // name a storage class, which GLSL's atomics are often given.
  void replaceSemantics(const Instruction& instruction, std::initializer_list<size_t> operands) {
    using enum spv::MemorySemanticsMask;
    const bool isFence = instruction.op() == spv::Op::OpMemoryBarrier;  // which may not be relaxed
    for (const size_t operand : operands) {
      const Instruction* given = operand < instruction.size() ? module_.find(instruction.id(operand)) : nullptr;
      if (!given || given->op() != spv::Op::OpConstant || given->size() != 1) continue;
      words_[positionOf(instruction, operand)] =
          addConstant(given->resultType(), static_cast<uint32_t>(isFence ? AcquireRelease | UniformMemory : MaskNone));
    }
  }

  uint32_t addConstant(Id type, uint32_t value) {
    const uint32_t id = words_[kIdBoundWord]++;
    if (id < module_.idLimit()) module_.instructions().front().reject("follows a header whose id bound is too small");
    constants_.insert(constants_.end(), {firstWord(4, spv::Op::OpConstant), static_cast<uint32_t>(type), id, value});
    return id;
  }

  const Module& module_;
  std::vector<uint32_t> words_;
  std::vector<uint32_t> constants_;  // to go after the module's own
  size_t globalsEnd_ = 0;
  size_t start_ = 0;  // of the instruction that was appended last
  bool flattens_ = false;
  bool hasLabel_ = false;
};

}  // namespace

std::vector<uint32_t> validatorView(const Module& module) { return ValidatorView(module).take(); }

}  // namespace scoria::compiler::spirv
