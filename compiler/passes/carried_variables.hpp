// Finds, for each construct, the variables whose values it has to carry to its end or to its next iteration.
#pragma once

#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "compiler/ir/function.hpp"

namespace scoria::compiler::passes {

class CarriedVariables {
 public:
  using Variables = std::span<const uint32_t>;

  CarriedVariables(const ir::Function& function, std::span<const ir::Type> types);

  // Those that its jumps carry, and those that it leaves in memory instead: the ones that some wide construct rarely
  // sets. Only a loop with no such construct in it carries these, since they may be its counters.
  Variables inJumps(const ir::Node* construct) const;
  Variables inMemory(const ir::Node* construct) const;

  bool needsMemory(uint32_t variable) const { return lives_[variable].lastWide != 0; }
  bool isSetBeforeUse(uint32_t variable) const { return lives_[variable].confined(); }

 private:
  // Positions count nodes in program order.
  struct Life {
    uint32_t first = 0;
    uint32_t last = 0;
    uint32_t homeEnd = 0;   // if the first access is a Set, the end of its region
    uint32_t lastWide = 0;  // the start of the latest construct that sent it to memory

    // The first Set then dominates every read, so no value needs to survive the region that holds it.
    bool confined() const { return last <= homeEnd; }
  };

  struct Construct {
    uint32_t jumps = 0;  // of an If: the paths that meet at its end
    uint32_t first = 0;  // in `carried_`
    uint32_t inJumps = 0;
    uint32_t inMemory = 0;
  };

  void measure(const ir::Nodes& region);
  // These two return the number of paths that meet at the end, through the Ifs that end there too.
  uint32_t collect(const ir::Nodes& region, bool inLoop);
  uint32_t collectConstruct(const ir::Node* node, bool inLoop);
  void keepNeeded(std::vector<uint32_t>& variables, size_t first, uint32_t start, bool repeats) const;
  void separate(Construct& construct, uint32_t earliestWide);
  void chooseForMemory(Variables variables, uint32_t start, uint32_t jumps);

  std::span<const ir::Type> types_;
  std::vector<Life> lives_;
  std::vector<Construct> constructs_;  // by id
  std::vector<uint32_t> carried_;
  std::vector<uint32_t> branches_;                   // the ids of the Ifs and Blocks
  std::vector<std::pair<uint32_t, uint32_t>> sets_;  // the variable and position of each Set
  bool areSetsSorted_ = false;

  // Stacks, of which each open region or construct has the top.
  std::vector<uint32_t> born_;
  std::vector<uint32_t> assigned_;
  std::vector<uint32_t> falling_;  // assigned on a path to the region's end
  uint32_t position_ = 0;
};

}  // namespace scoria::compiler::passes
