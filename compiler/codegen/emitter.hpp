// The state that the parts of the code generator share.
#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <map>
#include <tuple>
#include <unordered_map>
#include <vector>

#include "abi/frame.hpp"
#include "compiler/analysis/access_groups.hpp"
#include "compiler/analysis/divergence.hpp"
#include "compiler/codegen/generate.hpp"
#include "compiler/codegen/window.hpp"

namespace scoria::compiler::codegen {

// Where things are in the workspace, counted from the frame.
struct WorkspacePlan {
  int64_t sharedOffset = 0;
  int64_t privateOffset = 0;
  int64_t privateStrideBytes = 0;       // from one subgroup to the next; zero if they take turns in the same memory
  std::vector<int64_t> privateOffsets;  // of each array, within a subgroup's part
  std::vector<Val> tables;              // their addresses
  int64_t savedOffset = 0;
};

class Emitter {
 public:
  Emitter(const ir::Function& source, const Options& settings, uint32_t laneCount, Code& target);

  analysis::Shape shape(const ir::Node* node) const { return divergence.shape(node); }

  // A linear value is held as a scalar, that of lane zero. Any other is held as a vector.
  Form formOf(const ir::Node* node) const { return {node->type, shape(node).isLinear() ? 1 : lanes}; }
  Val held(const ir::Node* node);
  Val vector(const ir::Node* node);
  Val operand(const ir::Node* node) { return shape(node).isUniform() ? held(node) : vector(node); }
  void define(const ir::Node* node, Val value) { values_[node->id] = code.splat(value, formOf(node).count); }

  bool allLanesActive() const { return Code::known(mask).value_or(0) != 0; }
  Val firstActiveLane() { return code.op(ir::Op::TrailingZeros, code.bitsOf(mask)); }
  Val lastActiveLane() { return code.op(ir::Op::Xor, code.op(ir::Op::LeadingZeros, code.bitsOf(mask)), 63); }
  Val inAllActiveLanes(Val condition);
  Val maskFromBits(Val bits);
  Val withoutHelpers(Val laneMask);

  // A Bool takes four bytes in memory and in slots.
  static ir::Type storedType(ir::Type type) { return type == ir::Type::Bool ? ir::Type::I32 : type; }
  Val toStored(ir::Type type, Val value) { return type == ir::Type::Bool ? code.resize(value, ir::Type::I32) : value; }
  Val fromStored(ir::Type type, Val value) { return type == ir::Type::Bool ? code.op(ir::Op::Ne, value, 0) : value; }

  Place inFrame(size_t offsetBytes) const { return {code.argument(), static_cast<int64_t>(offsetBytes)}; }
  Place inDispatch(size_t offsetBytes);
  Val addressOf(Place place) { return code.add(place.address, place.offsetBytes); }
  Val loadAddress(Place place) { return code.loadUnchanging({ir::Type::I64}, place); }
  void putInSlot(uint32_t slot, ir::Type type, Val value);
  Val takeFromSlot(uint32_t slot, Form form);

  uint32_t addSite(const Site& site);
  void callRuntime(uint32_t site, Val laneMask, std::array<Val, 3> baseOffsetRange = {});

  // The values that `yes` or `no` makes, whichever the scalar condition calls for.
  using Choice = std::function<std::vector<Val>()>;
  std::vector<Val> choose(Val condition, Odds odds, const Choice& yes, const Choice& no);

  // Runs `emit` out of line when `condition` holds.
  template <class Emit>
  void rarely(Val condition, Emit emit) {
    if (Code::known(condition) == 0) return;
    Label rare = code.label();
    Label next = code.label();
    code.branch(condition, rare, next, Odds::Unlikely);
    code.enter(rare);
    const bool wasCold = code.setCold(true);
    emit();
    code.setCold(wasCold);
    code.jump(next);
    code.enter(next);
  }

  // Runs `emit` for each of `laneMask`, which is not empty. It is given a function from a slot and a type to the lane's
  // place.
  template <class Emit>
  void forEachLane(Val laneMask, Emit emit) {
    Val remaining = code.variable(code.bitsOf(laneMask));
    Label header = code.beginLoop();
    Val bits = code.get(remaining);
    emit([&](uint32_t slot, ir::Type type) {
      Val offset = code.mul(code.op(ir::Op::TrailingZeros, bits), byteSize(type));
      return Place{code.add(code.argument(), offset), slotOffset(slot)};
    });
    Val rest = code.both(bits, code.add(bits, -1));
    code.set(remaining, rest);
    Label done = code.label();
    code.branch(code.op(ir::Op::Ne, rest, 0), header, done);
    code.endLoop();
    code.enter(done);
  }

  void remark(const ir::Node* node, std::string_view text) { result.remarks.push_back({node->location, text}); }

  const ir::Function& function;
  const Options& options;
  const uint32_t lanes;
  Code& code;
  const analysis::Divergence divergence;
  const analysis::AccessGroups accessGroups;
  Generated result;
  WorkspacePlan plan;

  Val mask = nullptr;       // the active lanes; never empty where there are effects
  Val entryMask = nullptr;  // the lanes that hold an invocation
  Val subgroup = nullptr;   // its number in the workgroup
  Val groupX = nullptr;
  bool isTerse = false;                  // short code matters more than fast code: nothing is written out for each lane
  bool hasSpareLanes = false;            // a lane without an invocation has a local index beyond the workgroup
  bool isInCallee = false;               // the code serves several calls, so a site has several locations
  std::map<uint64_t, Val> passedArrays;  // in a callee: the address that stands for each private window
  std::unordered_map<const ir::Node*, Window> windows;
  std::vector<const ir::Node*> pointerWindows;  // of the regions that are open
  struct WordsAhead {                           // variables
    Val count = nullptr;
    std::array<Val, 3> words{};
  };
  std::unordered_map<const analysis::AccessGroup*, WordsAhead> wordsAhead;
  // The first ImageBinding for an operation and the places of its view and sampler.
  std::map<std::tuple<std::vector<uint32_t>, const ir::Node*, const ir::Node*>, uint32_t> imageBindings;

 private:
  std::vector<Val> values_;
};

// The parts of the code generator, each in the file of its name.
bool emitControlFlow(Emitter& emitter);  // returns whether the function can end
void emitOperation(Emitter& emitter, const ir::Node* node);
void emitInput(Emitter& emitter, const ir::Node* node);
void emitSubgroupOperation(Emitter& emitter, const ir::Node* node);
void emitAccesses(Emitter& emitter, const analysis::AccessGroup& group);
void emitEffect(Emitter& emitter, const ir::Node* node, uint32_t branchDepth);
void emitImageCall(Emitter& emitter, const ir::Node* node);  // these two are in routine_calls.cpp
void emitColorCall(Emitter& emitter, const ir::Node* node);
void emitBatchEffect(Emitter& emitter, const ir::Node* node);
void emitDebugEffect(Emitter& emitter, const ir::Node* node);

// Returns from the kernel if Dispatch::stop is set, and names `loop` unless it is null.
void pollStop(Emitter& emitter, const ir::Node* loop, uint32_t loopDepth);

// The running subgroup's element of Frame::barriers.
Place barrierPlace(Emitter& emitter);

// A binary operation on values of `type`, which may be F16. FMin and FMax ignore a NaN.
Val combine(Code& code, ir::Op op, ir::Type type, Val a, Val b);

// Over the active lanes. The total is a scalar, unless it is taken over clusters.
Val reduceLanes(Emitter& emitter, ir::Reduction reduction, ir::Type type, Val values);
Val scanLanes(Emitter& emitter, ir::Op op, ir::Type type, Val values, bool inclusive);

}  // namespace scoria::compiler::codegen
