#include "tests/compiler/passes/ir_text.hpp"

#include <algorithm>
#include <sstream>
#include <stdexcept>

#include "compiler/ir/builder.hpp"
#include "compiler/ir/print.hpp"

namespace scoria::tests {
namespace {

using namespace compiler::ir;

Type typeIn(const std::string& word) {
  return static_cast<Type>(std::ranges::find(kTypeNames, word.substr(word.find(':') + 1)) - kTypeNames.begin());
}

class IrParser {
 public:
  explicit IrParser(ParsedFunction& parsed) : names_(parsed.names), builder_(parsed.function) {}

  void line(std::string text) {
    std::ranges::replace(text, ',', ' ');
    std::istringstream stream(text);
    std::vector<std::string> words;
    for (std::string word; stream >> word;) words.push_back(word);
    if (words.empty()) return;
    if (words[0] == "}") return words.size() > 1 ? builder_.beginElse() : close();

    Statement statement;
    auto word = words.begin();
    if (const auto equals = std::ranges::find(words, "="); equals != words.end()) {
      statement.results.assign(words.begin(), equals);
      word = equals + 1;
    }
    const size_t dot = word->find('.');
    const OpInfo* info = std::ranges::find(kOpInfo, word->substr(0, dot), &OpInfo::text);
    if (info == std::end(kOpInfo)) throw std::invalid_argument("no such operation: " + text);
    statement.op = static_cast<Op>(info - std::begin(kOpInfo));
    statement.imm = dot == std::string::npos ? 0 : std::stoull(word->substr(dot + 1));
    for (++word; word != words.end() && *word != "{"; ++word) {
      if (word->front() == '^') {
        statement.label = *word;
      } else {
        statement.operands.push_back(valueOf(*word));
      }
    }
    build(statement);
  }

 private:
  struct Statement {
    Op op = Op::Constant;
    uint64_t imm = 0;
    std::string label;
    std::vector<std::string> results;
    std::vector<Value> operands;
  };

  Value valueOf(const std::string& word) {
    if (word[0] == '%') return names_.at(word);
    if (word == "true" || word == "false") return builder_.boolean(word == "true");
    const Type type = typeIn(word);
    return isFloat(type) ? builder_.floating(type, std::stod(word)) : builder_.constant(type, std::stoll(word));
  }

  void name(const Statement& statement, std::span<const Value> values) {
    for (size_t i = 0; i < values.size(); ++i) {
      names_[statement.results[i].substr(0, statement.results[i].find(':'))] = values[i];
    }
  }

  void build(const Statement& s) {
    std::vector<Type> types;
    for (const std::string& result : s.results) types.push_back(typeIn(result));
    if (isPure(s.op)) return name(s, std::array{builder_.pure(s.op, types[0], s.operands, s.imm)});
    if (isJump(s.op)) return builder_.jump(names_.at(s.label), s.operands);
    if (familyOf(s.op) == Family::Control) {
      open_.push_back(s);
      if (s.op == Op::If) return builder_.beginIf(s.operands[0]);
      Node* construct = names_[s.label] = s.op == Op::Block ? builder_.beginBlock() : builder_.beginLoop(s.operands);
      return name(s, construct->results);
    }
    const bool listed = isAccess(s.op) || types.empty();
    Node* node = builder_.effect(s.op, listed ? Type::Void : types[0], s.operands, s.imm, {},
                                 listed ? std::span(types) : std::span<Type>());
    listed ? name(s, node->results) : name(s, std::array{node});
  }

  void close() {
    const Statement statement = open_.back();
    open_.pop_back();
    if (statement.op == Op::Block) return name(statement, builder_.endBlock());
    statement.op == Op::If ? builder_.endIf() : builder_.endLoop();
  }

  std::map<std::string, Node*>& names_;
  Builder builder_;
  std::vector<Statement> open_;
};

}  // namespace

ParsedFunction parseIr(const std::string& text, Resources resources) {
  ParsedFunction parsed;
  parsed.function.resources = std::move(resources);
  IrParser parser(parsed);
  std::istringstream lines(text);
  for (std::string line; std::getline(lines, line);) parser.line(line);
  return parsed;
}

std::string normalIr(const std::string& text, Resources resources) {
  return print(parseIr(text, std::move(resources)).function);
}

}  // namespace scoria::tests
