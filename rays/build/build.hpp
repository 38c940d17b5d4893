// Builds and updates acceleration structures, on all the workers. The bytes do not depend on how many there are.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>

#include "rays/build/input.hpp"
#include "rays/build/tree.hpp"

namespace scoria::rays {

struct BuildSizes {
  uint64_t structureBytes = 0;  // at most
  uint64_t buildScratchBytes = 0;
  uint64_t updateScratchBytes = 0;
};

// Scratch memory is asked for as a GPU would. A build works in the host's own, which no shader can overwrite.
BuildSizes sizesFor(Content content, uint64_t primitiveCount);

// A structure whose shape has been chosen, but that has no place yet.
class Draft {
 public:
  Draft(const Input& input, host::WorkerPool& workers);

  uint64_t sizeBytes() const { return header_.sizeBytes(); }
  void write(std::byte* destination) const;

 private:
  const Input& input_;
  host::WorkerPool& workers_;
  std::unique_ptr<Reference[]> references_;
  Tree tree_;
  Header header_;
};

// Whether a structure was built for updates, from the same numbers of things.
bool canUpdate(const Header& header, const Input& input);

// Reads the primitives of the structure at `start` anew, and fits its boxes to them. `header` is that structure's, has
// no flaw, and has the input's content. The other bytes may be anything.
void refit(std::byte* start, Header header, const Input& input, host::WorkerPool& workers);

}  // namespace scoria::rays
