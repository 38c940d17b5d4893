#include "compiler/spirv/flow/case_tree.hpp"

#include <algorithm>
#include <map>

namespace scoria::compiler::spirv {
namespace {

constexpr size_t kFewestChainsToSearch = 8;

}  // namespace

const BasicBlock* fallsInto(const BasicBlock& block, const BasicBlock::Case& each) {
  return each.target->isCase && each.target->dominator == &block ? each.target->fallsInto : nullptr;
}

CaseTrees arrangeCases(const BasicBlock& block, uint64_t mask) {
  CaseTrees result;
  std::vector<CaseChain> chains;
  for (Cases left = block.cases; !left.empty();) {
    size_t length = 1;
    while (length < left.size() && fallsInto(block, left[length - 1])) ++length;
    CaseChain chain{left.first(length)};
    left = left.subspan(length);
    for (const BasicBlock::Case& each : chain.cases) {
      for (const uint64_t literal : each.literals) {
        chain.least = std::min(chain.least, literal & mask);
        chain.greatest = std::max(chain.greatest, literal & mask);
        ++chain.labels;
      }
    }
    if (std::ranges::any_of(chain.cases, &BasicBlock::Case::isDefault)) {
      result.rest = chain.cases;
    } else {
      chains.push_back(chain);
    }
  }
  if (chains.size() < kFewestChainsToSearch) return {.rest = block.cases};

  std::ranges::stable_sort(chains, {}, &CaseChain::least);
  std::multimap<uint64_t, size_t> treeEnds;  // by the greatest label so far
  for (const CaseChain& chain : chains) {
    size_t tree = result.trees.size();
    if (const auto above = treeEnds.lower_bound(chain.least); above != treeEnds.begin()) {
      tree = treeEnds.extract(std::prev(above)).mapped();
    } else {
      result.trees.emplace_back();
    }
    result.trees[tree].push_back(chain);
    treeEnds.emplace(chain.greatest, tree);
  }
  return result;
}

}  // namespace scoria::compiler::spirv
