// The tree grows a level at a time. A node's run is split in two, again and again, until there is a part for each
// child.
#include "rays/build/tree.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "host/float_mode.hpp"

namespace scoria::rays {
namespace {

constexpr uint32_t kSplittingLevels = kMaxLevels - 1;  // the last level is for nodes of boxes and instances
constexpr uint32_t kUsualChildren = 12;
constexpr uint64_t kSplitNs = 3;  // for each reference
constexpr uint32_t kLeastSharedRun = 8192;

struct Parts {
  std::array<Run, kWidth> runs;
  uint32_t count = 0;
};

// Parts that are no larger than this stay whole. It leaves the nodes near the root short of children, and not the many
// above the leaves.
uint64_t partSizeFor(uint32_t count) {
  uint64_t size = kWidth;
  while (count > size * kUsualChildren) size *= kUsualChildren;
  return size;
}

class NodeDivider {
 public:
  // The run has at most 16^(levelsLeft + 1) references. Unless it would fit in one child, it is divided evenly, so that
  // the same holds for each part with one level less.
  NodeDivider(std::span<Reference> references, const Run& run, uint32_t levelsLeft, Parts& parts)
      : references_(references),
        parts_(parts),
        isEven_(run.count > uint64_t{1} << 4 * levelsLeft),
        partSize_(isEven_ ? kWidth : partSizeFor(run.count)),
        totalCount_(run.count) {
    parts.runs[0] = run;
    parts.count = 1;
  }

  void divide(host::WorkerPool& workers) {
    for (uint32_t count = choose(); count != 0; count = choose()) {
      const auto splitChosen = [&](uint64_t i) { split(parts_.runs[chosen_[i]], parts_.runs[parts_.count + i]); };
      if (totalCount_ >= kLeastSharedRun) {
        forEachOnWorkers(workers, count, parts_.runs[chosen_[0]].count * kSplitNs, splitChosen);
      } else {
        for (uint32_t i = 0; i < count; ++i) splitChosen(i);
      }
      parts_.count += count;
    }
  }

 private:
  // The parts to split next: the largest, and any that come near it.
  uint32_t choose() {
    uint32_t count = 0;
    for (uint32_t part = 0; part < parts_.count; ++part) {
      if (parts_.runs[part].count <= partSize_) continue;
      uint32_t place = count++;
      for (; place > 0 && areaOf(place - 1) < parts_.runs[part].area; --place) chosen_[place] = chosen_[place - 1];
      chosen_[place] = part;
    }
    count = std::min(count, kWidth - parts_.count);
    while (!isEven_ && count > 1 && 2 * areaOf(count - 1) < areaOf(0)) --count;
    return count;
  }

  float areaOf(uint32_t choice) const { return parts_.runs[chosen_[choice]].area; }

  void split(Run& run, Run& rest) const {
    const uint32_t count =
        (isEven_ ? splitEvenly : splitByArea)(references_.subspan(run.first, run.count), run.centres);
    rest = Run::of(references_.data(), run.first + count, run.count - count);
    run = Run::of(references_.data(), run.first, count);
  }

  std::span<Reference> references_;
  Parts& parts_;
  bool isEven_;
  uint64_t partSize_;
  uint32_t totalCount_;
  std::array<uint32_t, kWidth> chosen_{};
};

class TreeGrower {
 public:
  TreeGrower(std::span<Reference> references, Content content) : references_(references), content_(content) {}

  Tree grow(host::WorkerPool& workers) && {
    const Run all = Run::of(references_.data(), 0, static_cast<uint32_t>(references_.size()));
    // Only a node tests a box.
    tree_.root = content_ == Content::Boxes ? addNode(all) : addChild(all);
    for (uint32_t levelsLeft = kSplittingLevels; !waiting_.empty(); --levelsLeft) {
      const std::vector<Run> level = std::exchange(waiting_, {});
      std::vector<Parts> divided(level.size());
      forEachOnWorkers(workers, level.size(), level[0].count * kSplitNs * 4, [&](uint64_t i) {
        if (level[i].count > kWidth) NodeDivider(references_, level[i], levelsLeft, divided[i]).divide(workers);
      });
      for (size_t i = 0; i < level.size(); ++i) tree_.nodes.push_back(childrenOf(level[i], divided[i]));
    }
    return std::move(tree_);
  }

 private:
  uint32_t addNode(const Run& run) {
    waiting_.push_back(run);
    return makeChild(ChildKind::Node, nodeCount_++);
  }

  uint32_t addChild(const Run& run) {
    if (content_ != Content::Triangles) return run.count == 1 ? makeChild(ChildKind::Item, run.first) : addNode(run);
    if (run.count > kWidth) return addNode(run);
    tree_.leaves.push_back({run.first, run.count});
    return makeChild(ChildKind::Leaf, run.first);
  }

  Children childrenOf(const Run& run, const Parts& parts) {
    Children children;
    children.fill(kNoChild);
    for (uint32_t i = 0; i < parts.count; ++i) children[i] = addChild(parts.runs[i]);
    for (uint32_t i = 0; parts.count == 0 && i < run.count; ++i)
      children[i] = makeChild(ChildKind::Item, run.first + i);
    return children;
  }

  std::span<Reference> references_;
  Content content_;
  Tree tree_;
  std::vector<Run> waiting_;  // the nodes of the next level
  uint32_t nodeCount_ = 0;
};

}  // namespace

Tree growTree(std::span<Reference> references, Content content, host::WorkerPool& workers) {
  return references.empty() ? Tree{} : TreeGrower(references, content).grow(workers);
}

// A full node adds 15 children to the tree, and one of nothing but leaves takes at least 17 primitives to fewer than 16
// of them: together they are at most a fifteenth. Any other has over 192 primitives, and shares none with another of
// its part size. Boxes and instances also have a node in place of each leaf of two or more.
uint64_t mostNodes(Content content, uint64_t primitiveCount) {
  const uint64_t dividing = primitiveCount / (kWidth - 1) + primitiveCount / (kWidth * (kUsualChildren - 1)) + 1;
  return content == Content::Triangles ? dividing : dividing + primitiveCount / 2;
}

void forEachOnWorkers(host::WorkerPool& workers, uint64_t total, uint64_t itemNs,
                      host::FunctionRef<void(uint64_t)> body) {
  workers.run(total, itemNs, [&](uint64_t first, uint64_t count, uint32_t /*seat*/) {
    const host::ScopedFloatMode mode;
    for (uint64_t item = first; item < first + count; ++item) body(item);
  });
}

}  // namespace scoria::rays
