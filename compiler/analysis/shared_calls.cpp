// Each Block is spelled out as a list of words, and Blocks with equal lists are of one kind. So sharing is right
// whatever the passes did: if they made two copies differ, that only costs code.
#include "compiler/analysis/shared_calls.hpp"

#include <algorithm>
#include <map>

namespace scoria::compiler::analysis {
namespace {

using namespace ir;

// These two bound the stack that arguments and results take.
constexpr size_t kMostPassedValues = 128;
constexpr uint32_t kMostNestedCalls = 16;

// In plain operations. A call costs about one more for each value that it passes.
constexpr size_t kCallWeight = 12;
constexpr size_t kEffectWeight = 10;

struct Spelling {
  SharedCall call;
  std::vector<uint64_t> words;
  size_t weight = 0;
  bool standsAlone = true;  // it uses no value from outside but through its imports, and is left only at its end
};

class Speller {
 public:
  Speller(const Function& function, const Divergence& divergence)
      : resources_(function.resources), divergence_(divergence), numbers_(function.nodeCount()) {}

  Spelling spell(const Node* block) {
    block_ = block;
    count_ = 0;
    spelling_ = {};
    addNode(block, 0);
    return std::move(spelling_);
  }

 private:
  static constexpr uint64_t kConstant = uint64_t{1} << 32;  // above every number

  template <class... Words>
  void add(Words... words) {
    (spelling_.words.push_back(static_cast<uint64_t>(words)), ...);
  }

  // Nodes are numbered in program order, apart from constants.
  bool isOutside(const Node* node) const { return node->isConstant() || node->id < block_->id; }

  // Not only the imports decide these: a private array may be uniform in one copy alone.
  void addShape(const Node* value) {
    const Shape shape = divergence_.shape(value);
    add(shape.kind, shape.stride, shape.lowZeros);
  }

  void addUse(const Node* node) {
    if (node->isConstant()) return add(kConstant, node->type, node->imm);
    spelling_.standsAlone = spelling_.standsAlone && !isOutside(node);
    add(numbers_[node->id]);
  }

  void addArray(uint64_t window) {
    std::vector<uint64_t>& arrays = spelling_.call.arrays;
    const size_t position = std::ranges::find(arrays, window) - arrays.begin();
    if (position == arrays.size()) arrays.push_back(window);
    add(position, resources_.privateBytes[window]);
  }

  void addParameter(const Node* import) {
    numbers_[import->id] = count_++;
    spelling_.call.imports.push_back(import);
    add(kConstant, import->type);
    addShape(import);
  }

  void addNode(const Node* node, uint32_t depth) {
    const bool isEffect = familyOf(node->op) == Family::Effect;
    if (node->seal() == Seal::Sealed) ++depth;
    spelling_.standsAlone = spelling_.standsAlone && node->op != Op::Barrier && depth <= kMostNestedCalls;
    spelling_.weight += isEffect ? kEffectWeight : 1;
    numbers_[node->id] = count_++;
    add(node->op, node->type, node->exact, node->operands.size(), node->results.size(), node->body.size(),
        node->otherwise.size());
    node->op == Op::PrivateWindow ? addArray(node->imm) : add(node->imm);
    if (isEffect) add(accesses_.try_emplace(node->access, accesses_.size()).first->second);
    if (isEffect || node->op == Op::Loop) {
      add(static_cast<uint32_t>(node->location) - static_cast<uint32_t>(block_->location));
    }
    if (node->type != Type::Void) addShape(node);
    if (isJump(node->op)) addUse(node->target);
    for (const Node* operand : node->operands) addUse(operand);
    for (const Node* result : node->results) {
      numbers_[result->id] = count_++;
      add(result->type);
      addShape(result);
    }
    for (const Node* inner : node->body) {
      const bool isParameter = node == block_ && inner->op == Op::Import && isOutside(inner->operands[0]);
      isParameter ? addParameter(inner) : addNode(inner, depth);
    }
    for (const Node* inner : node->otherwise) addNode(inner, depth);
  }

  const Resources& resources_;
  const Divergence& divergence_;
  std::vector<uint32_t> numbers_;  // by id: the place in the Block
  std::map<Access, size_t> accesses_;
  const Node* block_ = nullptr;
  uint32_t count_ = 0;
  Spelling spelling_;
};

class CallFinder {
 public:
  CallFinder(const Function& function, const Divergence& divergence) : speller_(function, divergence) {}

  SharedCalls find(const Function& function) && {
    search(function.body());
    for (const auto& [words, kind] : kinds_) {
      if (kind.copies == 1) calls_.erase(kind.first);
    }
    return std::move(calls_);
  }

 private:
  struct Kind {
    const Node* first = nullptr;
    size_t copies = 0;
  };

  void search(const Nodes& region) {
    for (const Node* node : region) {
      if (node->seal() == Seal::Sealed && repeatsEarlierBlock(node)) continue;
      search(node->body);
      search(node->otherwise);
    }
  }

  bool repeatsEarlierBlock(const Node* block) {
    Spelling spelling = speller_.spell(block);
    const size_t passed = spelling.call.imports.size() + spelling.call.arrays.size() + block->results.size();
    if (!spelling.standsAlone || passed > kMostPassedValues || spelling.weight < kCallWeight + passed) return false;
    Kind& kind = kinds_.try_emplace(std::move(spelling.words), Kind{block}).first->second;
    spelling.call.callee = kind.first;
    calls_.emplace(block, std::move(spelling.call));
    return ++kind.copies > 1;
  }

  Speller speller_;
  std::map<std::vector<uint64_t>, Kind> kinds_;
  SharedCalls calls_;
};

}  // namespace

SharedCalls findSharedCalls(const Function& function, const Divergence& divergence) {
  return CallFinder(function, divergence).find(function);
}

}  // namespace scoria::compiler::analysis
