// The shaders of a trace that are under way on one thread. Each calls the next through the runtime, for all of its
// lanes that have chosen the same one, and has a frame of its own. A lane is the same launch id in all of them.
#pragma once

#include <array>
#include <cstdint>
#include <cstring>
#include <string>
#include <vector>

#include "host/function_ref.hpp"
#include "rays/query.hpp"
#include "runtime/ray_pipeline/trace.hpp"
#include "runtime/services.hpp"

namespace scoria::runtime {

class Flight;

// The memory of whichever shader runs at one depth. A Workspace keeps it from one trace to the next.
struct CallLevel {
  RayCall call{};
  Dispatch dispatch;  // the race check keeps its address from one run of tiles to the next
  Workspace workspace;
  std::vector<uint32_t> outgoing;

  // For the rays that it traces.
  std::vector<rays::Query> queries;
  std::vector<uint32_t> candidateAttributes;
  std::vector<uint32_t> committedAttributes;
  Flight* flight = nullptr;
};

using LaneRecords = std::array<ShaderRecord, kMaxLanes>;

// It observes its shaders, so as to add the chain to their faults.
class ShaderStack final : private Observer {
 public:
  ShaderStack(const Trace& trace, const Dispatch& dispatch, Workspace& workspace);

  // Runs the ray generation shader.
  void launch(uint64_t tile);

  // The innermost shader calls others.
  void serve(const Request& request, const ir::HostCall& what);

  // Whether a timeout is over for this thread, so that every shader on the stack is to end at once.
  bool hasHalted() const { return hasHalted_; }

  // The rest is for a Flight.
  const Trace& trace() const { return trace_; }
  uint32_t lanes() const { return lanes_; }
  CallLevel& innermost() { return level(chain_.size() - 1); }

  // Fills in the records of `laneMask`, and reports those with flaws.
  void findRecords(const Request& request, GroupKind kind, uint64_t laneMask,
                   host::FunctionRef<uint64_t(uint32_t)> indexOf, LaneRecords& records);

  struct Passing {
    Stage stage;
    uint32_t ShaderGroup::* shader;
    uint32_t* data;  // a payload or callable data
    uint32_t dataWords;
    const uint32_t* attributes = nullptr;
  };

  // Calls the shaders that the lanes' records have. `fill` gives each its built-ins.
  using Filler = host::FunctionRef<void(RayCall&, const RayLinkage&)>;
  void callEach(const Request& request, uint64_t laneMask, const LaneRecords& records, const Passing& passing,
                Filler fill);

  // The RayCall that callEach uses.
  RayCall& nextCall() { return level(chain_.size()).call; }

  // Reports a fault of the innermost shader's lanes.
  void report(const Request& request, uint64_t laneMask, ShaderFault fault);

 private:
  void onFault(const ShaderFault& fault) noexcept override;
  void onPrint(LocationId location, const Invocation& invocation, std::string_view text) noexcept override;

  CallLevel& level(size_t depth);
  void run(uint32_t shader);
  bool mustHalt();
  size_t countOnStack(std::initializer_list<Stage> stages) const;
  void traceRays(const Request& request, uint32_t payloadWords);
  void executeCallables(const Request& request, uint32_t dataWords);
  void checkCall(const Request& request, uint64_t laneMask, uint32_t shader, const Passing& passing);
  void reportMissing(const Request& request, uint64_t laneMask, const LaneRecords& records, Stage stage);

  const Trace& trace_;
  const Dispatch& dispatch_;
  std::vector<std::shared_ptr<CallLevel>>& levels_;
  const uint32_t lanes_;
  size_t readyLevels_ = 0;
  std::array<LaneWords, 3> launchIds_{};
  std::vector<ShaderLink> chain_;
  uint64_t stopSeenNs_ = 0;
  bool hasHalted_ = false;
};

// A lane's operand of a call.
template <class Value>
Value operandOf(const Request& request, uint32_t slot, uint32_t lane) {
  Value value;
  std::memcpy(&value, &request.frame.slots[slot].bytes[lane * sizeof(Value)], sizeof(Value));
  return value;
}

}  // namespace scoria::runtime
