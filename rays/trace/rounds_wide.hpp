// The loop of a Tracer, for one CPU level.
//
// One ray's steps depend on each other, and which comes next cannot be predicted. So the rays go in rounds: all that
// are at a node test it, then all that are at a leaf, and so on. The CPU overlaps the steps of several rays, with their
// cache misses.

namespace scoria::rays::SCORIA_LEVEL {
namespace {

class Rounds {
 public:
  Rounds(Tracer& tracer, Walk* walks) : tracer_(tracer), walks_(walks) {}

  // Until each of `lanes` has ended or paused.
  void run(uint64_t lanes) {
    const std::atomic<uint32_t>* stop = tracer_.world().stop;
    step(lanes, [](Walk& /*walk*/) {});
    while (active_ != 0 && (stop == nullptr || stop->load(std::memory_order_relaxed) == 0)) {
      visitItems();
      step(at(ChildKind::Node), [&](Walk& walk) {
        if (!visitNode(walk)) [[unlikely]] {
          walk.abandon(tracer_);
        }
      });
      visitLeaves();
      findNext();
    }
    for (; active_ != 0; active_ &= active_ - 1) walks_[__builtin_ctzll(active_)].query->terminate();
  }

 private:
  uint64_t at(ChildKind kind) const {
    const auto bits = static_cast<uint32_t>(kind);
    return active_ & ((bits & 1) != 0 ? lowBits_ : ~lowBits_) & ((bits & 2) != 0 ? highBits_ : ~highBits_);
  }

  // Takes a step in each of `lanes`, and notes what kind of child it has come to.
  template <class Step>
  [[gnu::always_inline]] void step(uint64_t lanes, Step take) {
    uint64_t lowBits = lowBits_ & ~lanes;
    uint64_t highBits = highBits_ & ~lanes;
    Walk* const walks = walks_;
    active_ |= lanes;
    for (; lanes != 0; lanes &= lanes - 1) {
      const auto lane = static_cast<uint32_t>(__builtin_ctzll(lanes));
      take(walks[lane]);
      const uint64_t kind = walks[lane].child >> kChildKindShift;
      lowBits |= (kind & 1) << lane;
      highBits |= (kind >> 1) << lane;
    }
    lowBits_ = lowBits;
    highBits_ = highBits;
  }

  // The lanes for which `test` holds.
  template <class Test>
  [[gnu::always_inline]] uint64_t where(uint64_t lanes, Test test) const {
    uint64_t found = 0;
    Walk* const walks = walks_;
    for (; lanes != 0; lanes &= lanes - 1) {
      const auto lane = static_cast<uint32_t>(__builtin_ctzll(lanes));
      found |= static_cast<uint64_t>(test(walks[lane])) << lane;
    }
    return found;
  }

  void leaveWithoutChild(uint64_t lanes) {
    lowBits_ |= lanes;
    highBits_ |= lanes;
  }

  void visitItems() {
    const uint64_t lanes = at(ChildKind::Item);
    if (lanes == 0) return;
    const uint64_t moving = where(lanes, [&](Walk& walk) { return walk.visitItem(tracer_); });
    active_ &= ~lanes;
    step(moving, [](Walk& /*walk*/) {});
    const uint64_t atRoot = moving & at(ChildKind::Node);
    if (__builtin_popcountll(atRoot) < static_cast<int>(Bundle::kLeastRays)) return;
    leaveWithoutChild(
        traceBundles(tracer_, walks_, where(atRoot, [](const Walk& walk) { return walk.isInOpaqueMesh; })));
  }

  // A leaf is seldom in the cache. Its walk waits for a round while it is fetched.
  void visitLeaves() {
    const uint64_t lanes = fetching_;
    fetching_ = at(ChildKind::Leaf) & ~lanes;
    for (uint64_t rest = fetching_; rest != 0; rest &= rest - 1) {
      const Walk& walk = walks_[__builtin_ctzll(rest)];
      prefetchLeaf(walk.items, walk.child);
    }
    const uint64_t near = where(lanes, [&](Walk& walk) {
      if (!visitLeaf(walk)) [[unlikely]] {
        walk.abandon(tracer_);
      }
      return walk.pending != 0;
    });
    active_ &= ~where(near, [](Walk& walk) { return !walk.testTriangles(); });
    leaveWithoutChild(lanes);
  }

  void findNext() {
    const uint64_t lanes = at(ChildKind::None);
    const uint64_t finished = where(lanes, [](const Walk& walk) { return walk.top == walk.floor; });
    const uint64_t ended = where(finished, [&](Walk& walk) { return !walk.leave(tracer_); });
    active_ &= ~ended;
    step(lanes & ~ended, [](Walk& walk) { backtrack(walk); });
  }

  Tracer& tracer_;
  Walk* walks_;
  uint64_t active_ = 0;
  uint64_t fetching_ = 0;
  uint64_t lowBits_ = 0;  // of the kind of each walk's child
  uint64_t highBits_ = 0;
};

void runRounds(Tracer& tracer, Walk* walks, uint64_t lanes) { Rounds(tracer, walks).run(lanes); }

}  // namespace
}  // namespace scoria::rays::SCORIA_LEVEL
