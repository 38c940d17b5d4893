#include "tests/generated/print.hpp"

#include <algorithm>
#include <set>

#include "tests/generated/images.hpp"
#include "tests/generated/print_expression.hpp"

namespace scoria::tests::generated {
namespace {

using std::to_string;

constexpr std::array kExtensions{"EXT_buffer_reference",
                                 "EXT_scalar_block_layout",
                                 "EXT_shader_atomic_int64",
                                 "EXT_shader_explicit_arithmetic_types",
                                 "EXT_shader_subgroup_extended_types_float16",
                                 "EXT_shader_subgroup_extended_types_int16",
                                 "EXT_shader_subgroup_extended_types_int64",
                                 "EXT_shader_subgroup_extended_types_int8",
                                 "KHR_shader_subgroup_arithmetic",
                                 "KHR_shader_subgroup_ballot",
                                 "KHR_shader_subgroup_clustered",
                                 "KHR_shader_subgroup_shuffle",
                                 "KHR_shader_subgroup_vote"};

class Printer {
 public:
  explicit Printer(const Program& program) : program_(program) { noteFunction(program.functions.size() - 1); }

  Listing run() {
    line("#version 460");
    for (const char* extension : kExtensions) line(std::string("#extension GL_") + extension + " : require");
    line("// Dispatch " + to_string(program_.groupCount[0]) + " by " + to_string(program_.groupCount[1]) + ".");
    const auto [x, y, z] = program_.workgroupSize;
    line("layout(local_size_x = " + to_string(x) + ", local_size_y = " + to_string(y) +
         ", local_size_z = " + to_string(z) + ") in;");
    declareShapes();
    declareBuffers();
    declareLocals(kGlobal);
    for (const std::string& type : shuffledTypes_) defineShuffle(type);
    for (const uint32_t function : functions_) define(function);
    return listing_;
  }

 private:
  void noteFunction(uint64_t function) {
    if (!functions_.insert(static_cast<uint32_t>(function)).second) return;
    for (const uint32_t id : program_.parametersOf(function)) noteType(program_.variables[id].type);
    forEachNode(program_.functions[function].body, [&](const Node& node) {
      const auto id = static_cast<uint32_t>(node.imm);
      noteType(node.type);
      if (node.op == Op::Variable) variables_.insert(id);
      if (node.op == Op::Element || node.op == Op::Address || node.op == Op::Record || node.op == Op::Sample) {
        arrays_.insert(id);
      }
      if (node.op == Op::Shuffle) shuffledTypes_.insert(typeText(node.type));
      if (node.op == Op::Call) noteFunction(id);
    });
  }

  void noteType(Type type) {
    if (type.scalar == Scalar::Pointer) arrays_.insert(type.family);
  }

  void line(const std::string& text, const Node* statement = nullptr) {
    listing_.text += std::string(2 * depth_, ' ') + text + "\n";
    ++lineCount_;
    if (statement != nullptr) listing_.lines[statement] = lineCount_;
  }

  void declareShapes() {
    for (uint32_t id = 0; id < program_.shapes.size(); ++id) {
      const Shape& shape = program_.shapes[id];
      std::string text = typeText({Scalar::Aggregate, 1, id}) + " ";
      if (shape.kind == Shape::Kind::Matrix) {
        line("#define " + text + "mat" + to_string(shape.count) + "x" + to_string(shape.parts[0].components));
      } else if (shape.kind == Shape::Kind::Sequence) {
        line("#define " + text + typeText(shape.parts[0]) + "[" + to_string(shape.count) + "]");
      } else {
        text += "{";
        for (uint32_t i = 0; i < shape.count; ++i) text += " " + typeText(shape.parts[i]) + " m" + to_string(i) + ";";
        line("struct " + text + " };");
      }
    }
  }

  // Takes the leaves from `next` on.
  std::string recordText(Type type, const Value*& next) const {
    if (!type.isAggregate()) return valueText(type, *next++);
    const Shape& shape = program_.shapeOf(type);
    std::string text = typeText(type) + "(";
    for (uint32_t i = 0; i < shape.count; ++i) text += (i == 0 ? "" : ", ") + recordText(shape.partType(i), next);
    return text + ")";
  }

  void declareRecord(uint32_t id) {
    const Array& record = program_.arrays[id];
    const Value* leaves = record.contents.data();
    const std::string text = typeText(record.type) + " a" + to_string(id);
    if (!record.isParameter)
      line(text + (record.function == kUnlisted ? "" : " = " + recordText(record.type, leaves)) + ";");
  }

  void declareImage(uint32_t id, uint32_t binding) {
    const Array& image = program_.arrays[id];
    const bool isStorage = image.space == Space::Image;
    line("layout(binding = " + to_string(binding) +
         (isStorage ? std::string(", ") + imageFormatOf(image.type).qualifier : "") + ") uniform " +
         prefixOf(image.type) + (isStorage ? "image2D a" : "sampler2D a") + to_string(id) + ";  // " +
         to_string(image.width) + " by " + to_string(image.length() / image.width));
  }

  static std::string contentsText(const Array& array) {
    std::string text;
    for (const Value& value : array.contents) text += (text.empty() ? "" : ", ") + valueText(array.type, value);
    return typeText(array.type) + "[](" + text + ")";
  }

  void declareBuffer(uint32_t id, uint32_t binding) {
    const Array& array = program_.arrays[id];
    const std::string name = to_string(id);
    const std::string layout = array.padded ? "std430" : "scalar";
    const std::string note = "  // " + to_string(array.length()) + " elements";
    if (array.type.isAggregate()) {
      line("layout(binding = " + to_string(binding) + ", std430" + (array.rowMajor ? ", row_major" : "") +
           ") buffer B" + name + " { " + typeText(array.type) + " a" + name + "; };");
    } else if (array.space == Space::Descriptor) {
      line("layout(binding = " + to_string(binding) + ", " + layout + ") buffer B" + name + " { " +
           typeText(array.type) + " a" + name + "[]; };" + note);
    } else if (id == array.family) {
      const uint32_t alignment = array.padded ? array.strideBytes() : array.scalarBytes();
      line("layout(buffer_reference, " + layout + ", buffer_reference_align = " + to_string(alignment) + ") buffer P" +
           name + " { " + typeText(array.type) + " v[]; };" + note);
    }
  }

  void declareBuffers() {
    std::string addresses;
    for (uint32_t id = 0, binding = 0; id < program_.arrays.size(); ++id) {
      const Array& array = program_.arrays[id];
      if (array.isBuffer() && arrays_.contains(id)) declareBuffer(id, binding);
      if (array.isImage() && arrays_.contains(id)) declareImage(id, binding);
      if (array.space == Space::Descriptor || array.isImage()) ++binding;
      if (array.space == Space::Pointer && arrays_.contains(id)) {
        addresses += " layout(offset = " + to_string(addressOffsetBytes(id)) + ") P" + to_string(array.family) + " p" +
                     to_string(id) + ";";
      }
    }
    if (std::ranges::any_of(arrays_, [&](uint32_t id) { return program_.arrays[id].isImage(); })) {
      line("ivec2 texelAt(uint index, uint width) { return ivec2(index % width, index / width); }");
    }
    line("layout(buffer_reference, buffer_reference_align = 8) buffer Table { uint64_t v[]; };");
    line("// a0 = " + contentsText(program_.arrays[kArguments]));
    line("layout(push_constant) uniform Push { uint a0[" + to_string(kArgumentCount) + "]; Table table;" + addresses +
         " };");
  }

  void declareLocals(uint32_t function) {
    for (const uint32_t id : arrays_) {
      const Array& array = program_.arrays[id];
      const uint32_t home = array.function == kUnlisted ? array.declaredIn : array.function;
      if (home != function || array.space < Space::Shared) continue;
      if (array.type.isAggregate()) {
        declareRecord(id);
        continue;
      }
      const std::string text = typeText(array.type) + " a" + to_string(id) + "[" + to_string(array.length()) + "]";
      if (array.space == Space::Shared) {
        line("shared " + text + ";");
      } else {
        line((array.space == Space::Constant ? "const " : "") + text + " = " + contentsText(array) + ";");
      }
    }
    for (const uint32_t id : variables_) {
      const Variable& variable = program_.variables[id];
      if (variable.function != function || variable.passing != Variable::Passing::None) continue;
      line(typeText(variable.type) + " v" + to_string(id) + " = " + valueText(variable.type, {}) + ";");
    }
  }

  void defineShuffle(const std::string& type) {
    line(type + " shuffleOrZero(" + type + " value, uint lane) {");
    line("  const " + type + " other = subgroupShuffle(value, lane);");
    line("  return subgroupBallotBitExtract(subgroupBallot(true), lane) ? other : " + type + "(0);");
    line("}");
  }

  void define(uint32_t id) {
    const Function& function = program_.functions[id];
    std::string parameters;
    for (const uint32_t parameter : program_.parametersOf(id)) {
      const Variable& variable = program_.variables[parameter];
      parameters += parameters.empty() ? "" : ", ";
      parameters += (variable.passing == Variable::Passing::InOut ? "inout " : "") + typeText(variable.type) + " v" +
                    to_string(parameter);
    }
    for (const uint32_t record : program_.recordParametersOf(id)) {
      parameters +=
          (parameters.empty() ? "" : ", ") + typeText(program_.arrays[record].type) + " a" + to_string(record);
    }
    const bool isMain = &function == &program_.functions.back();
    line(isMain ? "void main() {" : typeText(function.result) + " f" + to_string(id) + "(" + parameters + ") {");
    ++depth_;
    declareLocals(id);
    --depth_;
    indented(function.body);
    line("}");
  }

  void indented(const Node& block) {
    ++depth_;
    for (const Node& node : block.operands) statement(node);
    --depth_;
  }

  std::string text(const Node& node) const { return expressionText(program_, node); }

  void statement(const Node& node) {
    switch (node.op) {
      case Op::Block:
        for (const Node& inner : node.operands) statement(inner);
        return;
      case Op::If:
        line("if (" + text(node[0]) + ") {", &node);
        indented(node[1]);
        if (!node[2].operands.empty()) line("} else {");
        indented(node[2]);
        return line("}");
      case Op::For:
        line("for (; " + text(node[0]) + "; " + text(node[2]) + ") {", &node);
        listing_.lines[&node[2]] = lineCount_;
        indented(node[1]);
        return line("}");
      case Op::DoWhile:
        line("do {");
        indented(node[1]);
        return line("} while (" + text(node[0]) + ");", &node);
      case Op::Switch:
        line("switch (" + text(node[0]) + ") {", &node);
        for (size_t i = 1; i < node.operands.size(); ++i) {
          line(node[i].imm == kDefaultCase ? "default:" : "case " + to_string(node[i].imm) + "u:");
          indented(node[i]);
        }
        if (node.operands.size() > 1) line("  break;");  // a label cannot come last
        return line("}");
      case Op::Break: return line("break;");
      case Op::Continue: return line("continue;");
      case Op::Return: return line(node.operands.empty() ? "return;" : "return " + text(node[0]) + ";", &node);
      case Op::Barrier: return line("barrier();");
      default: return line(text(node) + ";", &node);
    }
  }

  const Program& program_;
  std::set<uint32_t> functions_;
  std::set<uint32_t> variables_;
  std::set<uint32_t> arrays_;
  std::set<std::string> shuffledTypes_;
  Listing listing_;
  uint32_t lineCount_ = 0;
  size_t depth_ = 0;
};

}  // namespace

Listing print(const Program& program) { return Printer(program).run(); }

}  // namespace scoria::tests::generated
