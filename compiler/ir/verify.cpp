// One walk in program order. The code between two branches or joins is a segment, and the segments form the dominator
// tree.
#include "compiler/ir/verify.hpp"

#include <algorithm>
#include <cstdlib>
#include <string>
#include <vector>

#include "compiler/ir/signatures.hpp"

namespace scoria::compiler::ir {
namespace {

class Verifier {
 public:
  Verifier(const Function& function, Scopes scopes, std::string_view stage)
      : function_(function), scopes_(scopes), stage_(stage), facts_(function.nodeCount()) {}

  void run() { checkRegion(function_.body()); }

 private:
  static constexpr uint32_t kNowhere = 0;  // the segment of code that nothing reaches

  struct Facts {
    const Node* node = nullptr;  // set once the walk has come to it
    uint32_t segment = kNowhere;
    uint32_t jumpsFrom = kNowhere;  // what dominates all the jumps to it so far
    bool visible = false;
    bool open = false;
  };

  void require(bool holds, const Node* node, std::string_view problem) const {
    if (holds) return;
    throw InvalidFunction("internal error: after " + std::string(stage_) + ", `" +
                          std::string(kOpInfo[static_cast<size_t>(node->op)].text) + "` (node " +
                          std::to_string(node->id) + ") " + std::string(problem));
  }

  // Null for a node that the walk has not met, such as one of another function.
  Facts* factsOf(const Node* node) {
    return node && node->id < facts_.size() && facts_[node->id].node == node ? &facts_[node->id] : nullptr;
  }

  void beginSegment(uint32_t dominator) {
    current_ = dominator == kNowhere ? kNowhere : static_cast<uint32_t>(dominators_.size());
    dominators_.push_back(dominator);
  }

  uint32_t commonDominator(uint32_t a, uint32_t b) const {
    if (a == kNowhere || b == kNowhere) return std::max(a, b);
    while (a != b) {
      uint32_t& later = a > b ? a : b;
      later = dominators_[later];
    }
    return a;
  }

  void meet(const Node* node) {
    require(node->id < facts_.size() && !facts_[node->id].node, node, "appears twice, or is of another function");
    facts_[node->id].node = node;
  }

  void define(const Node* node) {
    for (const Node* result : node->results) define(result);
    facts_[node->id].segment = current_;
    facts_[node->id].visible = true;
  }

  void checkUse(const Node* user, const Node* value) {
    if (value->isConstant()) {
      return require(fitsSignature(value) && hasValidImmediate(value, function_.resources), user,
                     "has a malformed constant");
    }
    const Facts* facts = factsOf(value);
    require(facts && facts->segment != kNowhere, user, "uses a value before its definition");
    if (facts->visible) return;
    require(scopes_ == Scopes::Open, user, "uses a value outside its region");
    require(commonDominator(facts->segment, current_) == facts->segment, user,
            "uses a value whose definition does not dominate it");
  }

  void checkForm(const Node* node) {
    require(!node->isConstant() && node->op != Op::Result, node, "is listed in a region");
    require(std::ranges::count(node->operands, nullptr) == 0, node, "has a null operand");
    require(fitsSignature(node), node, "has the wrong type, operands or results");
    require(hasValidImmediate(node, function_.resources), node, "has an immediate that is out of range");
    require(static_cast<size_t>(node->location) < function_.resources.locations.size(), node, "has no such location");
    const bool isConstruct = familyOf(node->op) == Family::Control && !isJump(node->op);
    require((isConstruct || node->body.empty()) && (node->op == Op::If || node->otherwise.empty()), node,
            "has a region that it cannot have");
    for (size_t i = 0; i < node->results.size(); ++i) {
      const Node* result = node->results[i];
      require(result->op == Op::Result && result->target == node && result->imm == i, node,
              "lists a result that is not its own");
      meet(result);
    }
  }

  void checkJump(const Node* jump) {
    Facts* target = factsOf(jump->target);
    require(target && target->open, jump, "is not inside its target");
    require(jump->target->op == (jump->op == Op::Break ? Op::Block : Op::Loop), jump, "has the wrong kind of target");
    require(std::ranges::equal(jump->operands, jump->target->results, {}, &Node::type, &Node::type), jump,
            "does not carry one value of the right type for each result");
    target->jumpsFrom = commonDominator(target->jumpsFrom, current_);
    current_ = kNowhere;
  }

  void checkArms(const Node* branch) {
    const uint32_t before = current_;
    uint32_t after = kNowhere;
    for (const Nodes* arm : {&branch->body, &branch->otherwise}) {
      beginSegment(before);
      checkRegion(*arm);
      after = commonDominator(after, current_);
    }
    beginSegment(after);
  }

  void checkBody(const Node* construct) {
    Facts& facts = facts_[construct->id];
    if (construct->op == Op::Loop) define(construct);
    facts.open = true;
    checkRegion(construct->body);
    facts.open = false;
    require(current_ == kNowhere, construct, "has a body that can end without a jump");
    if (construct->op == Op::Loop) return;
    require(facts.jumpsFrom != kNowhere, construct, "is never left");
    beginSegment(facts.jumpsFrom);
    define(construct);
  }

  void checkRegion(const Nodes& region) {
    for (const Node* node : region) {
      meet(node);
      require(current_ != kNowhere, node, "cannot be reached");
      checkForm(node);
      for (const Node* operand : node->operands) checkUse(node, operand);
      require(node->id > lastId_, node, "is numbered out of program order");
      lastId_ = node->id;
      if (isJump(node->op)) {
        checkJump(node);
      } else if (node->op == Op::If) {
        checkArms(node);
      } else if (familyOf(node->op) == Family::Control) {
        checkBody(node);
      } else {
        define(node);
      }
    }
    for (const Node* node : region) {
      facts_[node->id].visible = false;
      for (const Node* result : node->results) facts_[result->id].visible = false;
    }
  }

  const Function& function_;
  Scopes scopes_;
  std::string_view stage_;
  std::vector<Facts> facts_;
  std::vector<uint32_t> dominators_{kNowhere, kNowhere};  // by segment; each has a lower number than those it dominates
  uint32_t current_ = 1;
  uint32_t lastId_ = 0;
};

}  // namespace

void verify(const Function& function, Scopes scopes, std::string_view stage) {
  Verifier(function, scopes, stage).run();
}

bool verifiesEachStage() {
  static const bool isSet = secure_getenv(kVerifyVariable) != nullptr;
  return isSet;
}

}  // namespace scoria::compiler::ir
