#include "tests/generated/print_expression.hpp"

#include <map>
#include <string_view>

#include "tests/generated/images.hpp"

namespace scoria::tests::generated {
namespace {

// $0 to $2 are operands, $* is all of them, $T is the type, $I is `imm`, and $O names the Op in `imm`.
const std::map<Op, std::string_view> kFormats{
    {Op::Variable, "v$I"},
    {Op::Element, "a$I[$0]"},
    {Op::Pointee, "$0.v[$1]"},
    {Op::Component, "$0[$1]"},
    {Op::Record, "a$I"},
    {Op::Part, "$0[$1]"},
    {Op::MatrixTimesVector, "mod($0 * $1, 256.0)"},
    {Op::VectorTimesMatrix, "mod($1 * $0, 256.0)"},
    {Op::Assign, "$0 = $1"},
    {Op::Address, "p$I"},
    {Op::Construct, "$T($*)"},
    {Op::Convert, "$T($0)"},
    {Op::Select, "($0 ? $1 : $2)"},
    {Op::AndThen, "($0 && $1)"},
    {Op::OrElse, "($0 || $1)"},
    {Op::Not, "(~$0)"},
    {Op::Add, "($0 + $1)"},
    {Op::Sub, "($0 - $1)"},
    {Op::Mul, "($0 * $1)"},
    {Op::Div, "($0 / $1)"},
    {Op::Rem, "($0 % $1)"},
    {Op::And, "($0 & $1)"},
    {Op::Or, "($0 | $1)"},
    {Op::Xor, "($0 ^ $1)"},
    {Op::Shl, "($0 << $1)"},
    {Op::Shr, "($0 >> $1)"},
    {Op::Min, "min($*)"},
    {Op::Max, "max($*)"},
    {Op::Distance, "abs($0 - $1)"},
    {Op::Mean, "floor(($0 + $1) * $T(0.5))"},
    {Op::Scale, "floor($0 * $1 * $T(0.00390625))"},
    {Op::Less, "($0 < $1)"},
    {Op::LessEqual, "($0 <= $1)"},
    {Op::Equal, "($0 == $1)"},
    {Op::NotEqual, "($0 != $1)"},
    {Op::Call, "f$I($*)"},
    {Op::Fetch, "atomic$O($*)"},
    {Op::Combine, "atomic$O($*)"},
    {Op::Reduce, "subgroup$O($0)"},
    {Op::ReduceQuad, "subgroupClustered$O($0, 4)"},
    {Op::InclusiveScan, "subgroupInclusive$O($0)"},
    {Op::ExclusiveScan, "subgroupExclusive$O($0)"},
    {Op::First, "subgroupBroadcastFirst($0)"},
    {Op::Shuffle, "shuffleOrZero($*)"},
    {Op::Ballot, "pack64(subgroupBallot($0).xy)"},
    {Op::AllEqual, "subgroupAllEqual($0)"},
    {Op::Elect, "subgroupElect()"},
};

const std::map<Op, std::string_view> kOperationNames{{Op::Add, "Add"}, {Op::Min, "Min"}, {Op::Max, "Max"},
                                                     {Op::And, "And"}, {Op::Or, "Or"},   {Op::Xor, "Xor"}};

constexpr std::array kBuiltinNames{"gl_LocalInvocationIndex", "gl_LocalInvocationID.x",  "gl_LocalInvocationID.y",
                                   "gl_GlobalInvocationID.x", "gl_GlobalInvocationID.y", "gl_WorkGroupID.x",
                                   "gl_WorkGroupID.y",        "gl_SubgroupInvocationID", "gl_SubgroupID",
                                   "gl_SubgroupSize"};

std::string numberText(uint64_t bits) { return std::to_string(bits) + (bits >> 32 == 0 ? "u" : "ul"); }

bool isTexel(const Program& program, const Node& node) {
  return node.op == Op::Element && program.arrays[node.imm].isImage();
}

// Of an Element or a Sample, or of an Assign to an Element.
std::string imageFormat(const Program& program, const Node& node) {
  const Node& texel = node.op == Op::Assign ? node[0] : node;
  const Array& image = program.arrays[texel.imm];
  const std::string name = "a" + std::to_string(texel.imm);
  if (node.op == Op::Sample) {
    const std::string size = std::to_string(image.width) + ", " + std::to_string(image.length() / image.width);
    return "$T(textureLod(" + name + ", (vec2(int($0), int($1)) + 0.5) / vec2(" + size + "), 0))";
  }
  const std::string place =
      name + ", texelAt(uint(" + expressionText(program, texel[0]) + "), " + numberText(image.width) + ")";
  if (node.op != Op::Assign) {
    return image.space == Space::Image ? "$T(imageLoad(" + place + "))" : "$T(texelFetch(" + place + ", 0))";
  }
  return "imageStore(" + place + ", " + prefixOf(image.type) +
         (image.type.components == 2 ? "vec4($1, 0, 0))" : "vec4($1))");
}

std::string formatOf(const Program& program, const Node& node) {
  const uint32_t family = node.type.family;
  if (node.op == Op::Sample || isTexel(program, node.op == Op::Assign ? node[0] : node)) {
    return imageFormat(program, node);
  }
  if (node.op == Op::Part && node[0].type.isAggregate() &&
      program.shapeOf(node[0].type).kind == Shape::Kind::Structure) {
    return "$0.m" + std::to_string(node[1].imm);
  }
  switch (node.op) {
    case Op::Constant: return valueText(node.type, {node.imm, node.imm, node.imm, node.imm});
    case Op::Builtin: return kBuiltinNames.at(node.imm);
    case Op::Pick: return "$T(table.v[" + numberText(family) + " + $0])";
    case Op::Offset:
      return "$T(uint64_t($0) + uint64_t($1) * " + numberText(program.arrays[family].strideBytes()) + ")";
    default: return node.op == Op::Not && node.type == kBool ? "(!$0)" : std::string(kFormats.at(node.op));
  }
}

}  // namespace

std::string typeText(Type type) {
  constexpr std::array kScalars{"bool", "uint8_t",  "int8_t",  "uint16_t",  "int16_t", "uint",
                                "int",  "uint64_t", "int64_t", "float16_t", "float",   "double"};
  constexpr std::array kVectors{"bvec", "u8vec",  "i8vec",  "u16vec", "i16vec", "uvec",
                                "ivec", "u64vec", "i64vec", "f16vec", "vec",    "dvec"};
  if (type.scalar == Scalar::Pointer) return "P" + std::to_string(type.family);
  if (type.isAggregate()) return "T" + std::to_string(type.family);
  const auto scalar = static_cast<size_t>(type.scalar);
  return type.components == 1 ? kScalars.at(scalar) : kVectors.at(scalar) + std::to_string(type.components);
}

std::string valueText(Type type, const Value& value) {
  if (type == kUint) return numberText(value[0]);
  if (type == kBool) return value[0] != 0 ? "true" : "false";
  if (type.scalar == Scalar::Pointer) return "p" + std::to_string(type.family);
  std::string text = typeText(type) + "(";
  for (uint32_t i = 0; i < type.components; ++i) text += (i == 0 ? "" : ", ") + numberText(value[i]);
  return text + ")";
}

std::string expressionText(const Program& program, const Node& node) {
  const std::string format = formatOf(program, node);
  std::string text;
  for (size_t at = 0; at < format.size(); ++at) {
    if (format[at] != '$') {
      text += format[at];
      continue;
    }
    switch (const char key = format[++at]) {
      case 'T': text += typeText(node.type); break;
      case 'I': text += std::to_string(node.imm); break;
      case 'O': text += kOperationNames.at(static_cast<Op>(node.imm)); break;
      case '*':
        for (const Node& operand : node.operands) {
          text += (&operand == node.operands.data() ? "" : ", ") + expressionText(program, operand);
        }
        break;
      default: text += expressionText(program, node[key - '0']);
    }
  }
  return text;
}

}  // namespace scoria::tests::generated
