// Subgroup operations, in terms of the IR's ballot, shuffle and reductions. The older KHR instructions are the same as
// their GroupNonUniform counterparts, without the scope operand.
#include <algorithm>
#include <bit>

#include "compiler/ir/taint.hpp"
#include "compiler/spirv/opcodes/families.hpp"
#include "compiler/spirv/storage/inputs.hpp"
#include "compiler/spirv/strict/undefined.hpp"

namespace scoria::compiler::spirv {
namespace {

using enum spv::Op;

struct ReductionRow {
  spv::Op opcode;
  ir::Op op;
};

constexpr ReductionRow kReductions[] = {
    {OpGroupNonUniformIAdd, ir::Op::Add},       {OpGroupNonUniformFAdd, ir::Op::FAdd},
    {OpGroupNonUniformIMul, ir::Op::Mul},       {OpGroupNonUniformFMul, ir::Op::FMul},
    {OpGroupNonUniformSMin, ir::Op::SMin},      {OpGroupNonUniformSMax, ir::Op::SMax},
    {OpGroupNonUniformUMin, ir::Op::UMin},      {OpGroupNonUniformUMax, ir::Op::UMax},
    {OpGroupNonUniformFMin, ir::Op::FMin},      {OpGroupNonUniformFMax, ir::Op::FMax},
    {OpGroupNonUniformBitwiseAnd, ir::Op::And}, {OpGroupNonUniformLogicalAnd, ir::Op::And},
    {OpGroupNonUniformBitwiseOr, ir::Op::Or},   {OpGroupNonUniformLogicalOr, ir::Op::Or},
    {OpGroupNonUniformBitwiseXor, ir::Op::Xor}, {OpGroupNonUniformLogicalXor, ir::Op::Xor},
};

Expr acrossLanes(ir::Op op, ir::Type type, Expr value, uint64_t imm = 0) {
  return value.like(value.builder().effect(op, type, std::array{value.value()}, imm));
}

Expr ballot(Expr condition) { return acrossLanes(ir::Op::Ballot, ir::Type::I64, condition); }
Expr inFirstLane(Expr value) { return acrossLanes(ir::Op::First, value.type(), value); }
Expr inAllLanes(Expr condition) { return eq(ballot(~condition), 0); }

// The instruction's operands begin after its scope.
class SubgroupInstruction {
 public:
  SubgroupInstruction(Translator& translator, const Instruction& instruction)
      : translator_(translator), instruction_(instruction), size_(translator.observeSubgroupSize()) {}

  bool translate() {
    const ReductionRow* row = std::ranges::find(kReductions, instruction_.op(), &ReductionRow::opcode);
    if (row != std::end(kReductions)) {
      reduce(row->op);
    } else if (const auto source = sourceLane()) {
      shuffle(*source);
    } else {
      return vote() || readBallot();
    }
    return true;
  }

 private:
  Object operand(size_t index) { return translator_.operand(instruction_, index); }
  Expr word(size_t index) { return operand(index)[0].zext(ir::Type::I32); }
  Expr lane() { return laneIndex(translator_); }
  void define(Expr value) { translator_.define(instruction_, value); }
  void defineNumber(Expr value) { define(value.sext(translator_.resultType(instruction_).scalar)); }

  // `condition` is made only for the `strict` check.
  template <class Condition>
  void taintResult(TaintSource source, Condition condition) {
    if (!translator_.options().checks.strict) return;
    const Object result = translator_.object(instruction_.result());
    const ir::Value isUndefined = condition();
    translator_.defineEach(
        instruction_, [&](size_t i) { return ir::taintIf(translator_.builder(), result[i], isUndefined, source); });
  }

  // Clusters larger than the subgroup are undefined, but shaders do hold them in branches that they do not take.
  uint32_t clusterSize(size_t index) {
    if (index >= instruction_.size()) return size_;
    return std::bit_floor(std::clamp<uint64_t>(translator_.constant(instruction_.id(index)), 1, size_));
  }

  void reduce(ir::Op op) {
    const auto operation = instruction_.as<spv::GroupOperation>(0);
    const ir::Op kind = operation == spv::GroupOperation::InclusiveScan   ? ir::Op::InclusiveScan
                        : operation == spv::GroupOperation::ExclusiveScan ? ir::Op::ExclusiveScan
                                                                          : ir::Op::Reduce;
    const uint32_t cluster = operation == spv::GroupOperation::ClusteredReduce ? clusterSize(2) : size_;
    const uint64_t reduction = ir::Reduction{op, cluster >= translator_.resources().subgroupSize ? 0 : cluster}.pack();
    const Object value = operand(1);
    translator_.defineEach(instruction_, [&](size_t i) {
      return cluster == 1 ? value[i] : acrossLanes(kind, value[i].type(), value[i], reduction);
    });
    taintResult(TaintSource::OversizedCluster, [&] {
      return translator_.builder().boolean(operation == spv::GroupOperation::ClusteredReduce &&
                                           instruction_.size() > 2 && translator_.constant(instruction_.id(2)) > size_);
    });
  }

  std::optional<Expr> sourceLane() {
    switch (instruction_.op()) {
      case OpGroupNonUniformBroadcast:
      case OpGroupNonUniformShuffle:
      case OpSubgroupReadInvocationKHR: return word(1);
      case OpGroupNonUniformShuffleXor: return lane() ^ word(1);
      case OpGroupNonUniformShuffleUp: return lane() - word(1);
      case OpGroupNonUniformShuffleDown: return lane() + word(1);
      case OpGroupNonUniformQuadBroadcast: return (lane() & ~3U) | (word(1) & 3);
      case OpGroupNonUniformQuadSwap: return lane() ^ (word(1) + 1);
      case OpGroupNonUniformRotateKHR: {
        const uint32_t within = clusterSize(2) - 1;
        return (lane() & ~within) | ((lane() + word(1)) & within);
      }
      default: return std::nullopt;
    }
  }

  void shuffle(Expr source) {
    const Object value = operand(0);
    translator_.defineEach(instruction_, [&](size_t i) {
      return translator_.builder().effect(ir::Op::Shuffle, value[i].type(),
                                          std::array{value[i].value(), source.value()});
    });
    taintResult(TaintSource::MissingLane, [&] { return isMissingLane(source); });
    if (instruction_.op() == OpGroupNonUniformBroadcast || instruction_.op() == OpSubgroupReadInvocationKHR)
      taintResult(TaintSource::VaryingBroadcast, [&] { return ne(source, inFirstLane(source)); });
  }

  Expr predicate() {
    const Expr value = operand(0)[0];
    if (value.type() != ir::Type::Bool) instruction_.reject("needs a Boolean operand");
    return value;
  }

  Expr equalsFirstLane() {
    const Object value = operand(0);
    Expr equal = translator_.expr(translator_.builder().boolean(true));
    for (size_t i = 0; i < value.size(); ++i) equal = equal & eq(value[i], inFirstLane(value[i]));
    return equal;
  }

  bool vote() {
    switch (instruction_.op()) {
      case OpGroupNonUniformElect: define(eq(lane(), inFirstLane(lane()))); break;
      case OpGroupNonUniformAll:
      case OpSubgroupAllKHR: define(inAllLanes(predicate())); break;
      case OpGroupNonUniformAny:
      case OpSubgroupAnyKHR: define(ne(ballot(predicate()), 0)); break;
      case OpGroupNonUniformAllEqual:
      case OpSubgroupAllEqualKHR: define(inAllLanes(equalsFirstLane())); break;
      case OpGroupNonUniformBallot:
      case OpSubgroupBallotKHR: translator_.define(instruction_, maskWords(ballot(predicate()))); break;
      case OpGroupNonUniformBroadcastFirst:
      case OpSubgroupFirstInvocationKHR:
        translator_.defineEach(instruction_, [&](size_t i) { return inFirstLane(operand(0)[i]); });
        break;
      default: return false;
    }
    return true;
  }

  // Only the bits of lanes that a subgroup has count.
  Expr mask(size_t index) {
    const Object words = operand(index);
    return (words[0].zext(ir::Type::I64) | words[1].zext(ir::Type::I64) << 32) & allLanes(translator_);
  }

  Expr countedLanes() {
    switch (instruction_.as<spv::GroupOperation>(0)) {
      case spv::GroupOperation::InclusiveScan: return laneMask(translator_, spv::BuiltIn::SubgroupLeMask);
      case spv::GroupOperation::ExclusiveScan: return laneMask(translator_, spv::BuiltIn::SubgroupLtMask);
      default: return allLanes(translator_);
    }
  }

  bool readBallot() {
    const auto bitAt = [&](Expr index) { return ne(mask(0) >> index.zext(ir::Type::I64) & 1, 0); };
    switch (instruction_.op()) {
      case OpGroupNonUniformInverseBallot: define(bitAt(lane())); break;
      case OpGroupNonUniformBallotBitExtract: define(bitAt(word(1))); break;
      case OpGroupNonUniformBallotBitCount: defineNumber((mask(1) & countedLanes()).apply(ir::Op::PopCount)); break;
      case OpGroupNonUniformBallotFindLSB: defineNumber(mask(0).apply(ir::Op::TrailingZeros)); break;
      case OpGroupNonUniformBallotFindMSB: defineNumber(63 - mask(0).apply(ir::Op::LeadingZeros)); break;
      default: return false;
    }
    if (instruction_.op() == OpGroupNonUniformBallotFindLSB || instruction_.op() == OpGroupNonUniformBallotFindMSB)
      taintResult(TaintSource::EmptyBallot, [&] { return eq(mask(0), 0); });
    return true;
  }

  Translator& translator_;
  Instruction instruction_;
  uint32_t size_;
};

}  // namespace

bool translateSubgroup(Translator& translator, const Instruction& instruction) {
  const spv::Op op = instruction.op();
  const bool hasScope =
      (op >= OpGroupNonUniformElect && op <= OpGroupNonUniformQuadSwap) || op == OpGroupNonUniformRotateKHR;
  if (!hasScope && (op < OpSubgroupBallotKHR || op > OpSubgroupReadInvocationKHR)) return false;
  return SubgroupInstruction(translator, instruction.dropOperands(hasScope ? 1 : 0)).translate();
}

}  // namespace scoria::compiler::spirv
