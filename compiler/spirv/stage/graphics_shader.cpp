#include "compiler/spirv/stage/graphics_shader.hpp"

#include "compiler/spirv/reader/tools.hpp"
#include "compiler/spirv/stage/fragment_shader.hpp"
#include "compiler/spirv/stage/survey.hpp"
#include "compiler/spirv/storage/inputs.hpp"
#include "compiler/spirv/storage/transfer.hpp"
#include "compiler/spirv/storage/variables.hpp"
#include "compiler/stages/host_memory.hpp"

namespace scoria::compiler::spirv {

std::unique_ptr<GraphicsShader> GraphicsShader::create(Translator& translator) {
  switch (translator.options().stage) {
    case Stage::Vertex: return makeVertexShader(translator);
    case Stage::Fragment: return std::make_unique<FragmentShader>(translator);
    default: return nullptr;
  }
}

// To the back end, each step is a workgroup of one subgroup.
GraphicsShader::GraphicsShader(Translator& translator)
    : translator_(translator),
      linkage_(translator.resources().linkage),
      inputs_(interfaceOf(translator, spv::StorageClass::Input)),
      outputs_(interfaceOf(translator, spv::StorageClass::Output)) {
  const Options& options = translator.options();
  linkage_.lanes =
      usesSubgroups(translator.module()) ? options.lanesInSubgroup() : host::capabilitiesOf(options.cpu).registerLanes;
  translator.resources().subgroupSize = linkage_.lanes;
  translator.resources().workgroupSize = {linkage_.lanes, 1, 1};
}

Object GraphicsShader::valueOf(const InterfaceVariable& variable, const ScalarSource& source) {
  Scalars scalars;
  for (const InterfaceScalar& scalar : variable.scalars) scalars.push_back(source(scalar));
  return translator_.makeObject(*translator_.resultType(*variable.definition).element, scalars);
}

void GraphicsShader::fill(const InterfaceVariable& variable, const ScalarSource& source) {
  const Pointer pointer = translator_.variables().globalPointer(*variable.definition);
  storeValue(translator_, pointer, valueOf(variable, source));
}

// What a shader leaves unwritten is undefined. A fixed value keeps images the same from run to run.
void GraphicsShader::initializeOutputs() {
  ir::Builder& builder = translator_.builder();
  for (const InterfaceVariable& output : outputs_) {
    if (output.definition->size() > 1) {
      const Pointer pointer = translator_.variables().globalPointer(*output.definition);
      storeValue(translator_, pointer, translator_.operand(*output.definition, 1));
      continue;
    }
    fill(output, [&](const InterfaceScalar& scalar) {
      const Expr zero = translator_.expr(builder.constant(scalar.type, 0));
      return scalar.builtin == spv::BuiltIn::SampleMask ? zero.like(-1) : zero;
    });
  }
}

void GraphicsShader::forEachOutput(const std::function<void(const InterfaceScalar&, Expr)>& visit) {
  for (const InterfaceVariable& output : outputs_) {
    const Object value = loadValue(translator_, translator_.variables().globalPointer(*output.definition));
    for (size_t i = 0; i < output.scalars.size(); ++i) visit(output.scalars[i], value[i]);
  }
}

Expr GraphicsShader::commonBuiltin(const InterfaceVariable& variable, const InterfaceScalar& scalar) {
  if (scalar.builtin == spv::BuiltIn::ViewIndex) {
    return stages::batchField(translator_.builder(), ir::Type::I32, offsetof(graphics::Batch, view));
  }
  const Scalars scalars = builtinScalars(translator_, scalar.builtin.value_or(spv::BuiltIn::Max));
  if (scalar.slot >= scalars.size()) rejectUnsupported(translator_.module(), *variable.definition);
  return translator_.expr(scalars[scalar.slot]);
}

}  // namespace scoria::compiler::spirv
