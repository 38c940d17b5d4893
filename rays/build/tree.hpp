// Sorts primitives into a tree of wide nodes. The tree is the same for any number of threads.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "host/worker_pool.hpp"
#include "rays/build/split.hpp"

namespace scoria::rays {

// Its leaves and items are numbered by their places among the references.
struct Tree {
  struct Leaf {
    uint32_t first = 0;
    uint32_t count = 0;
  };

  uint32_t root = kNoChild;
  std::vector<Children> nodes;
  std::vector<Leaf> leaves;
};

// Reorders the references.
Tree growTree(std::span<Reference> references, Content content, host::WorkerPool& workers);

// No tree over this many has more nodes.
uint64_t mostNodes(Content content, uint64_t primitiveCount);

// WorkerPool::run, in the default float mode. `body` takes one number at a time.
void forEachOnWorkers(host::WorkerPool& workers, uint64_t total, uint64_t itemNs,
                      host::FunctionRef<void(uint64_t)> body);

}  // namespace scoria::rays
