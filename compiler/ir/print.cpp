#include "compiler/ir/print.hpp"

#include <charconv>
#include <vector>

#include "compiler/ir/evaluate.hpp"

namespace scoria::compiler::ir {
namespace {

// One node a line:  %3:f32, %4:f32 = load %1, %2, true align 4
//                   %5:i32 = block ^0 {
class Printer {
 public:
  explicit Printer(const Function& function) : numbers_(function.nodeCount(), kUnnumbered) {}

  std::string take() { return std::move(text_); }

  void region(const Nodes& nodes, size_t depth) {
    for (const Node* node : nodes) {
      text_.append(2 * depth, ' ');
      statement(node);
      if (familyOf(node->op) == Family::Control && !isJump(node->op)) arms(node, depth);
      text_ += '\n';
    }
  }

 private:
  static constexpr uint32_t kUnnumbered = ~0U;

  void statement(const Node* node) {
    if (node->type != Type::Void) define(node);
    for (const Node* result : node->results) {
      if (result != node->results[0]) text_ += ", ";
      define(result);
    }
    if (node->type != Type::Void || !node->results.empty()) text_ += " = ";
    text_ += kOpInfo[static_cast<size_t>(node->op)].text;
    if (node->imm != 0) text_.append(".").append(std::to_string(node->imm));
    if (node->op == Op::Block || node->op == Op::Loop) name(" ^", node, labelCount_);
    if (isJump(node->op)) name(" ^", node->target, labelCount_);
    for (size_t i = 0; i < node->operands.size(); ++i) {
      text_ += i == 0 ? " " : ", ";
      use(node->operands[i]);
    }
    if (node->exact) text_ += " exact";
    if (node->access.readOnly) text_ += " readonly";
    if (node->access.alignment != 0) text_ += " align " + std::to_string(node->access.alignment);
    if (node->op == Op::Atomic) text_ += " kind " + std::to_string(static_cast<int>(node->access.atomic));
  }

  void arms(const Node* node, size_t depth) {
    text_ += " {\n";
    region(node->body, depth + 1);
    if (!node->otherwise.empty()) {
      text_.append(2 * depth, ' ').append("} else {\n");
      region(node->otherwise, depth + 1);
    }
    text_.append(2 * depth, ' ').append("}");
  }

  void name(std::string_view prefix, const Node* node, uint32_t& count) {
    if (numbers_[node->id] == kUnnumbered) numbers_[node->id] = count++;
    text_.append(prefix).append(std::to_string(numbers_[node->id]));
  }

  void typeOf(const Node* value) { text_.append(":").append(kTypeNames[static_cast<size_t>(value->type)]); }

  void define(const Node* value) {
    name("%", value, valueCount_);
    typeOf(value);
  }

  void use(const Node* value) {
    if (!value->isConstant()) return name("%", value, valueCount_);
    if (value->type == Type::Bool) {
      text_ += value->imm != 0 ? "true" : "false";
      return;
    }
    std::array<char, 32> digits{};
    char* const end = digits.data() + digits.size();
    const auto written = isFloat(value->type) ? std::to_chars(digits.data(), end, floatValue(value->type, value->imm))
                                              : std::to_chars(digits.data(), end, signExtend(value->imm, value->type));
    text_.append(digits.data(), written.ptr);
    typeOf(value);
  }

  std::string text_;
  std::vector<uint32_t> numbers_;
  uint32_t valueCount_ = 0;
  uint32_t labelCount_ = 0;
};

}  // namespace

std::string print(const Function& function) {
  Printer printer(function);
  printer.region(function.body(), 0);
  return printer.take();
}

}  // namespace scoria::compiler::ir
