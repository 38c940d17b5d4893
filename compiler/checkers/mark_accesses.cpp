#include "compiler/checkers/mark_accesses.hpp"

#include <numeric>
#include <optional>

namespace scoria::compiler::checkers {
namespace {

using namespace ir;

Op windowOf(const Node* node) { return isAccess(node->op) ? node->operands[kWindowOperand]->op : Op::Constant; }
bool accessesShared(const Node* node) { return windowOf(node) == Op::SharedWindow; }
bool accessesBuffer(const Node* node) {
  return windowOf(node) == Op::PointerWindow || windowOf(node) == Op::BufferWindow;
}

// Divides a function into the stretches of code that can run without a barrier between them. Accesses to shared memory
// can race only within one stretch, and most stretches only load.
class Stretches {
 public:
  explicit Stretches(const Function& function) : parents_(function.nodeCount() + 1), kinds_(parents_.size()) {
    std::iota(parents_.begin(), parents_.end(), 0U);
    walk(function.body(), function.nodeCount());
    forEachNode(function.body(), [&](const Node* node) {
      if (accessesShared(node)) kinds_[rootOf(node->id)] |= kindOf(node);
    });
  }

  bool mayRace(const Node* access) {
    const uint8_t kinds = kinds_[rootOf(access->id)];
    return kinds != kLoad && kinds != kAtomic;
  }

 private:
  enum Kind : uint8_t { kLoad = 1, kStore = 2, kAtomic = 4 };
  static Kind kindOf(const Node* access) {
    return access->op == Op::Load ? kLoad : access->op == Op::Store ? kStore : kAtomic;
  }

  uint32_t rootOf(uint32_t id) {
    while (parents_[id] != id) id = parents_[id] = parents_[parents_[id]];
    return id;
  }
  void join(uint32_t a, uint32_t b) { parents_[rootOf(a)] = rootOf(b); }

  // A Loop's id stands for its start, and that of a Barrier, If or Block for what follows it. Returns the stretch that
  // reaches the region's end, unless a jump comes first.
  std::optional<uint32_t> walk(const Nodes& region, uint32_t current) {
    for (const Node* node : region) {
      if (isJump(node->op)) {
        join(node->target->id, current);
        return std::nullopt;
      }
      if (node->op == Op::If) {
        for (const Nodes* arm : {&node->body, &node->otherwise}) {
          if (const auto end = walk(*arm, current)) join(node->id, *end);
        }
      } else if (node->op != Op::Barrier) {
        if (node->op != Op::Block) join(node->id, current);
        walk(node->body, current);
      }
      current = node->id;
    }
    return current;
  }

  std::vector<uint32_t> parents_;
  std::vector<uint8_t> kinds_;
};

std::vector<bool> usedValuesOf(const Function& function) {
  std::vector<bool> used(function.nodeCount());
  forEachNode(function.body(), [&](const Node* node) {
    for (const Node* operand : node->operands) used[operand->id] = true;
  });
  return used;
}

// Apart from barriers, only a fence together with an atomic orders anything.
struct Synchronisation {
  explicit Synchronisation(const Function& function) {
    const std::vector<bool> used = usedValuesOf(function);
    forEachNode(function.body(), [&](const Node* node) {
      const Access& access = node->access;
      const bool isAtomic = node->op == Op::Atomic || access.imageAtomic;
      hasAtomics |= isAtomic;
      if (isAtomic && !accessesShared(node)) {
        hasDeviceAtomics = true;
        readsDeviceAtomics |= !node->results.empty() && used[node->results[0]->id];
      }
      makesCoherent |= access.makesCoherent;
      if (!access.acquire && !access.release) return;
      hasFences |= node->op != Op::Barrier || access.scope == Scope::Device;
      ordersBuffers |= access.ordersBuffers;
      hasDeviceFences |= access.ordersBuffers && access.scope == Scope::Device;
    });
  }

  bool hasAtomics = false;
  bool hasDeviceAtomics = false;
  bool readsDeviceAtomics = false;
  bool hasFences = false;
  bool hasDeviceFences = false;
  bool ordersBuffers = false;
  bool makesCoherent = false;
};

void markForRaces(Function& function, Stage stage) {
  const Synchronisation found(function);
  function.resources.fences = {found.ordersBuffers, found.hasDeviceFences && found.hasDeviceAtomics,
                               found.hasDeviceFences && found.readsDeviceAtomics};
  const bool handshakes = found.hasAtomics && found.hasFences;
  Stretches stretches(function);
  forEachNode(function.body(), [&](Node* node) {
    Access& access = node->access;
    if (node->op == Op::Fence) access.checksOrder = access.control || (handshakes && stage == Stage::Compute);
    if (node->op == Op::Barrier) access.checksOrder = handshakes && access.scope == Scope::Device;
    if (accessesBuffer(node)) access.checksOrder = true;
    if (accessesShared(node)) access.checksOrder = stretches.mayRace(node) || (handshakes && node->op == Op::Atomic);
    if (access.readOnly && access.use == MemoryUse::Storage) {
      access.use = access.isVertexFetch      ? MemoryUse::VertexAttribute
                   : access.isInShaderRecord ? MemoryUse::BindingTable
                                             : MemoryUse::Uniform;
    }
    access.isCoherent |=
        access.scope == Scope::Device || node->op == Op::Atomic || access.imageAtomic || found.makesCoherent;
  });
}

// A component that the shader never looks at is as good as padding.
void markForUnsetReads(const Function& function) {
  const std::vector<bool> used = usedValuesOf(function);
  forEachNode(function.body(), [&](Node* node) {
    if ((!accessesBuffer(node) && !accessesShared(node)) || node->access.mayBePadding) return;
    if (node->op == Op::Load && node->access.isImageTexel) return;  // its results are tainted instead
    const bool updates = node->op == Op::Atomic && node->access.atomic > AtomicOp::Exchange;
    for (const Node* result : node->results) {
      if (updates || used[result->id]) node->access.checkedComponents |= 1U << result->imm;
    }
  });
}

}  // namespace

void markAccesses(Function& function, const Options& options) {
  if (options.checks.race) markForRaces(function, options.stage);
  if (options.checks.uninit) markForUnsetReads(function);
}

}  // namespace scoria::compiler::checkers
